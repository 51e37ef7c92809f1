"""An ancillary settlement's tables."""

from typing import Any

from dasi.rules.ancillary.revenues import revenues
from dasi.rules.ancillary.sheet import Sheet
from dasi.tables.ancillary import MARKET
from market.grid.revenues import ANCILLARY_REVENUES, revenue_rows
from market.sheet_output.records import line_files
from market.sheets import Settled
from market.tables import table_text


def result_files(result: Settled[Sheet], *, lines: bool = True) -> dict[str, Any]:
    earned = (row for sheet in result.sheets for row in revenue_rows(revenues(sheet)))
    return {
        **line_files(MARKET, result, lines=lines),
        "ancillary_revenues.csv": table_text(ANCILLARY_REVENUES, earned),
    }
