"""An energy settlement without its hourly lines."""

from typing import Any

from energy.rules.inputs import CongestionYear
from energy.rules.settle import EnergyResult
from energy.tables.declarations import CONGESTION_YEAR
from market.lines import totals_record
from market.rulebook import ENERGY, Provenance
from market.shadow.books import PoolTotals
from market.shadow.tables import pool_totals_file
from market.tables import table_text
from market.units import money_text


def summary_record(result: EnergyResult) -> dict[str, Any]:
    return {
        **Provenance(ENERGY.first).record(),
        **totals_record(result.totals, result.close.funds, result.shadow),
        "first_day": result.days[0].isoformat(),
        "last_day": result.days[-1].isoformat(),
        "hours": str(result.hours),
        "congestion_fund": None if result.shadow else money_text(result.close.year.fund),
        "overusing_flat_profiles": result.close.overusing_flat_profiles,
    }


def year_files(year: CongestionYear) -> dict[str, str]:
    rows = (
        {
            "participant": name,
            "deficiency": year.deficiencies.get(name, 0),
            "net_congestion": year.net_congestion.get(name, 0),
        }
        for name in sorted({*year.deficiencies, *year.net_congestion})
    )
    return {"congestion_year.csv": table_text(CONGESTION_YEAR, rows)}


def pool_files(totals: PoolTotals) -> dict[str, str]:
    return pool_totals_file("energy", ENERGY.first, totals)
