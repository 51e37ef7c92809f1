"""A capacity settlement as JSON and as tables. Numbers are decimal strings."""

from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any

from market.calendar import EASTERN
from market.declaration import Content
from market.json_output import Pairs, gathered
from market.lines import totals_record
from market.rulebook import Provenance
from market.shadow.tables import pool_totals_file
from market.tables import table_text
from market.tables.csv_output import CsvFile
from market.totals import totals_files
from market.units import (
    MW_PLACES,
    PRICE_PLACES,
    fixed_text,
    money_text,
    mw_text,
    round_half_away,
)
from settlement.output.scarcity import performance_files, performance_records
from settlement.rules.codes import AVAILABILITY_PENALTY, CODES, PERFORMANCE_PAYMENT
from settlement.rules.settle import CapacityResult, MonthResult
from settlement.tables import performance, scarcity, supply
from settlement.tables.books import MARKET

Record = dict[str, Any]
_FINE = 10**supply.FINE_PLACES


def result_record(result: CapacityResult) -> Record:
    return gathered(streamed_record(result))


def streamed_record(result: CapacityResult) -> Record:
    """Return the result's JSON, with lines and scores that are made as they are printed."""
    lines = (
        {
            "participant": line.participant,
            "code": line.code,
            "subject": line.subject,
            "month": line.start.isoformat()[:7],
            "amount": money_text(line.cents),
            "rule": CODES[line.code].rule,
            "inputs": line.inputs,
        }
        for line in result.lines()
    )
    return {
        "lines": lines,
        **totals_record(result.totals, result.funds, result.shadow),
        **summary_record(result),
        **({"performance": Pairs(performance_records(result))} if result.performance else {}),
    }


def summary_record(result: CapacityResult) -> Record:
    """Return the result's JSON, without each participant's money."""
    rents: dict[str, dict[str, str]] = {}
    for (zone, month), rent in sorted(result.monthly_per.items()):
        rents.setdefault(zone, {})[f"{month:%Y-%m}"] = _fine(rent, PRICE_PLACES)
    return {
        **Provenance(result.case.edition.name).record(),
        "months": {f"{start:%Y-%m}": _month(each) for start, each in result.months.items()},
        "monthly_per": rents,
        "poorly_performing": result.poorly_performing(),
    }


def _fine(value: Fraction | int, places: int) -> str:
    return fixed_text(round_half_away(value * _FINE, 10**places), supply.FINE_PLACES)


def _month(month: MonthResult) -> Record:
    return {
        name: {
            "net_payments": money_text(zone.payments),
            "supply_mw": mw_text(zone.supply),
            "requirement_mw": _fine(zone.requirement, MW_PLACES),
            "load_obligation_mw": _fine(zone.total, MW_PLACES),
            "net_regional_clearing_price": _fine(zone.price, PRICE_PLACES),
            "average_monthly_per": (
                _fine(month.average_per[name], PRICE_PLACES) if name in month.average_per else None
            ),
            "transfer_rights_fund": money_text(month.transfer_fund.get(name, 0)),
            **({"rates": _rates(zone.rates)} if zone.rates else {}),
            "shortage_events": [
                {
                    "start": event.start.astimezone(EASTERN).isoformat(),
                    "minutes": str(round_half_away(event.minutes)),
                    "penalty_factor": fixed_text(round_half_away(100 * event.penalty_factor), 2),
                }
                for event in month.events[name]
            ],
        }
        for name, zone in month.zones.items()
    }


def _rates(rates: Mapping[str, Fraction]) -> Record:
    return {code: _fine(rate, PRICE_PLACES) for code, rate in rates.items()}


def pool_files(result: CapacityResult) -> dict[str, str]:
    """What participants' own books take from a whole market's settlement."""
    return pool_totals_file(MARKET, result.case.edition.name, result.pool_totals)


def carried_files(result: CapacityResult) -> dict[str, str]:
    """What the next month's case takes from this one, unless that is not computed."""
    gaps = {gap.code for gap in result.shadow.not_computed} if result.shadow else set()
    if gaps & {AVAILABILITY_PENALTY.name, PERFORMANCE_PAYMENT.name}:
        return {}
    carried = sorted(result.carried_on().items())
    history = (
        {**year._asdict(), "resource": name, "score": round_half_away(year.score * _FINE)}
        for name, years in sorted(result.history().items())
        for year in sorted(years)
    )
    if result.performance:
        to_date = sorted(result.to_date_carried_on().items())
        rows = ({**each._asdict(), "resource": name} for name, each in to_date)
        return {"performance_to_date.csv": table_text(scarcity.PERFORMANCE_TO_DATE, rows)}
    return {
        "carried.csv": table_text(
            performance.CARRIED, ({**each._asdict(), "resource": name} for name, each in carried)
        ),
        "performance_history.csv": table_text(performance.PERFORMANCE_HISTORY, history),
    }


def result_files(result: CapacityResult) -> dict[str, Content]:
    def lines() -> Iterator[list[str]]:
        for line in result.lines():
            yield [
                *(line.participant, line.code, line.subject, f"{line.start:%Y-%m}"),
                money_text(line.cents),
                CODES[line.code].rule,
                "; ".join(f"{label}: {text}" for label, text in line.inputs.items()),
            ]

    return {
        "lines.csv": CsvFile(
            ["participant", "code", "subject", "month", "amount", "rule", "inputs"], lines
        ),
        **totals_files(result.totals, result.funds, result.shadow),
        **({} if result.shadow else pool_files(result)),
        **(performance_files(result) if result.performance else {}),
        **carried_files(result),
    }
