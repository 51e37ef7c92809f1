"""The manual's page of limits, with each figure taken from the code that enforces it."""

from collections.abc import Mapping

from django.conf import settings
from gunicorn.config import LimitRequestLine

from bilaterals.operations import trading
from billing.operations import adjusting, issuing
from dasi.operations import submitting
from dasi.tables import grid, pglib, requirements, strikes
from energy.operations import loading, validation
from energy.queries import uplift
from energy.tables import archives, layout, reading
from energy.tables import trades as energy_trades
from fca.forms import bidding as bid_forms
from fca.operations import preparing
from fca.rules import bidding
from fcm.reference.markdown import table
from market import capacity_tables
from market.faults import MOST_FAULTS
from market.grid import unit_reading
from market.tables import limits
from market.units import show_mw
from qualification.operations import filing
from qualification.tables.filings import documents
from registry import guards, request_limits
from registry.accounts.operations import tokens
from registry.api import limits as api
from registry.pages import uploads
from registry.pages.lists import ListTable

_OPENING = """\
# Limits

Input past a limit is refused whole, with a message that names the limit. A megabyte is 1,000,000
bytes. The range of each number in a table is on its case's page, and that of each field of the API
is in its schema. The auction's solver has [a limit on work](../rules/auction.md#the-limit-on-work).

This page is generated from the code's constants.
"""
_ENERGY = """\
### A day or a month of energy

| At New England's size | Load it |
|---|---|
| A day, as CSV | In one upload |
| A month, as Parquet | In three: `prices` and `telemetry` each alone, after the rest |
| A month, as CSV | A day at a time, or with [`fcm import_case`](stored-cases.md) |

Each upload is laid over what is held, so the order of days does not matter.
"""
_RATES = """\
Past a rate, the answer is 429 with a `Retry-After` header. Static files and the checks of health
are not counted, and good tokens keep working from an address that sends bad ones. With
`REDIS_URL`, all servers share the counts. Without it, or while Redis is down, each process counts
alone.
"""
_RATE_NAMES = {
    "user": "Pages, for a signed-in user",
    "address": "Other pages, from one address",
    "attempts": "Passwords for one name from one address; codes and password changes by one user",
    "failures": "Wrong passwords from one address",
    "resets by address": "Password resets from one address",
    "resets by mailbox": "Password resets to one mailbox",
    "invitations": "Invitations by one participant",
    "api": "Requests to the API by one user",
    "bad tokens": "Bad tokens from one address",
}


def limits_page() -> str:
    return "\n".join(
        [
            _OPENING,
            _section("Files", _files()),
            _section("Uploads", _uploads()),
            _ENERGY,
            _section("Requests", _requests()),
            _section("Markets", _markets()),
            _section("Rates", _rates()),
            _RATES,
        ]
    )


def _section(title: str, rows: Mapping[str, str]) -> str:
    return f"## {title}\n\n" + table(("Of", "At most"), rows.items())


def _mb(size: int) -> str:
    return f"{size / limits.MEGABYTE:,g} MB"


def _files() -> dict[str, str]:
    return {
        "A file": _mb(limits.FILE_BYTES),
        "A table": f"{limits.ROWS:,} rows, {limits.COLUMNS} columns and {limits.CELLS:,} cells, "
        f"on {limits.LINES:,} lines with the blank ones. Its header is in the first "
        f"{limits.HEADER_ROWS} rows that are not blank",
        "A line, a cell, a name": f"{limits.LINE_LENGTH:,}, {limits.CELL_LENGTH:,} and "
        f"{limits.NAME_LENGTH} characters",
        "A number": f"{limits.DIGITS} digits in {limits.NUMBER_LENGTH} characters, with an "
        f"exponent of ±{limits.EXPONENT}",
        "A year": f"{limits.LAST_YEAR}, and at least {limits.FIRST_YEAR}",
        "A workbook": f"{_mb(limits.UNPACKED_BYTES)} unpacked. Its tables have {limits.CELLS:,} "
        f"cells and {limits.WORKBOOK_TEXT:,} characters in all, and a sheet spans as many cells "
        f"from A1. It is read in a child process, which has {limits.WORKBOOK_SECONDS} seconds and, "
        f"on Linux, {_mb(limits.WORKBOOK_MEMORY)} of memory",
        "The files and folders in a workbook or archive": f"{limits.ARCHIVE_ENTRIES:,}",
        "An interval table on disk": f"{_mb(limits.SERIES_BYTES)} and {limits.SERIES_ROWS:,} rows. "
        "In a workbook, the limits of any table",
        "Its names × the intervals from its first to its last": f"{limits.SPARSE_VALUES:,}, or "
        f"{limits.SPARSE_RATIO} for each row up to {limits.SERIES_VALUES:,}, in a table of a name, "
        "a time and a number",
        "One of its columns": f"Numbers of {limits.SERIES_DIGITS} digits, counting every decimal "
        f"place. {limits.SERIES_TEXTS:,} different names, times, or numbers that are not plain "
        "decimals",
        "A Parquet file": f"{limits.PARQUET_ROWS:,} rows, or one for each of its bytes if that is "
        f"more. Unpacked, {_mb(limits.UNPACKED_BYTES)}, or {limits.PARQUET_RATIO} times its size "
        f"if that is more. {limits.PARQUET_PAGES:,} pages, and a footer of "
        f"{_mb(limits.PARQUET_FOOTER)}",
        "A JSON file": f"{limits.JSON_VALUES:,} values, counted as its commas and opening "
        f"brackets, nested {limits.JSON_DEPTH} deep, with exponents of ±{limits.JSON_EXPONENT}",
        "Faults listed": f"{MOST_FAULTS:,}, followed by a count of the rest",
    }


def _uploads() -> dict[str, str]:
    return {
        "Tables, on a page": str(uploads.TABLES),
        "Tables, in the API": f"{api.UPLOAD_FILES} files, in a body of {_mb(api.UPLOAD_BYTES)}",
        "Zip archives among energy inputs": f"{archives.MOST_MEMBERS} files and "
        f"{_mb(limits.UNPACKED_BYTES)} in all, unpacked",
        "An auction's case, on its page": f"{uploads.AUCTION_CASE}. `fcm import_case` takes more",
        "Bids in an auction": f"One file, of {_mb(bid_forms.LARGEST_UPLOAD)}",
        "Filings": str(uploads.FILINGS),
        "A filing's attachments": f"{documents.MOST_ATTACHMENTS}, of "
        f"{_mb(documents.LARGEST_BYTES)} each",
        "An energy trade's schedule": f"One file, of {uploads.SCHEDULE.megabytes} MB",
        "Reports to reconcile, on the page": f"{uploads.REPORTS}. Zips may unpack to "
        f"{uploads.REPORTS_UNPACKED_MEGABYTES} MB",
    }


def _requests() -> dict[str, str]:
    return {
        "Any body": f"{_mb(settings.DATA_UPLOAD_MAX_MEMORY_SIZE)}, or "
        f"{_mb(settings.FCM_MAX_UPLOAD_SIZE)} with files. More is refused unread, with 413. A "
        "chunked body is refused with 411",
        "A form": f"{settings.DATA_UPLOAD_MAX_NUMBER_FIELDS:,} fields and "
        f"{settings.DATA_UPLOAD_MAX_NUMBER_FILES} files",
        "Any field": f"{request_limits.FIELD_LENGTH:,} characters, none of them NUL",
        "A reason or an announcement": f"{guards.LONGEST_TEXT:,} characters",
        "An address, with its method and query": f"{LimitRequestLine.default:,} bytes",
        "A JSON body": f"{_mb(api.BODY_BYTES)} and {api.VALUES:,} values, nested {api.DEPTH} deep",
        "A list in it": f"{api.LIST_LENGTH:,} items, unless the schema gives another figure",
        "A number in it": f"{api.NUMBER_LENGTH} characters, with an exponent of "
        f"±{limits.EXPONENT}. A whole number is at most {api.LARGEST_INTEGER:,}",
        "An idempotency key": f"{api.KEY_LENGTH} ASCII characters, with no spaces",
        "A list's **Export CSV**": f"{ListTable.most_exported:,} rows",
        "A page of a list in the API": f"{api.LARGEST_PAGE:,} items; {api.PAGE_SIZE} by default",
        "A token": f"A name of {tokens.LONGEST_NAME} characters, and a life of "
        f"{tokens.LONGEST_LIFE_DAYS} days",
    }


def _markets() -> dict[str, str]:
    return {
        "A capacity case": f"{capacity_tables.MOST_AREAS} areas and "
        f"{show_mw(capacity_tables.MOST_CAPACITY)}",
        "Filings": f"{filing.MOST_AT_ONCE} at a time, and {filing.MOST_FILINGS:,} for a "
        f"participant in a period. Each is submitted {filing.MOST_REVISIONS} times",
        "An auction's terms": f"{preparing.MOST_POINTS:,} points of its demand curve, and as many "
        "planned rounds",
        "A resource's proxy curve": f"{bidding.MOST_PROXY_PAIRS} pairs",
        "Trades of obligations": f"{trading.MOST_AT_ONCE} at a time, with "
        f"{trading.MOST_VERSIONS} versions each",
        "Day-ahead offers and bids": f"A participant may hold {submitting.MOST_ROWS:,} rows for a "
        f"day, and {submitting.MOST_BIDS:,} bids",
        "An energy case": f"{reading.MOST_ASSETS:,} assets",
        "An energy table's names × the intervals from its first to its last": (
            f"{layout.SPARSE_VALUES:,}, or {layout.SPARSE_RATIO:,} for each value given up to "
            f"{layout.MOST_VALUES:,}"
        ),
        "Energy inputs loaded together": f"{loading.MOST_MONTHS} months of interval data, and "
        f"{loading.MOST_OFFER_DAYS:,} undated offers × the days that they fill, in a table",
        "An energy offer": f"{unit_reading.MOST_BLOCKS} blocks",
        "Readings sent together": f"{validation.MOST_DAYS} days, and "
        f"{validation.MOST_ASSET_DAYS:,} "
        "assets × days",
        "An energy trade": f"{energy_trades.MOST_DAYS} days",
        "A report of uplift": f"{uplift.MOST_MONTHS} months",
        "A day-ahead case": f"{requirements.MOST_HOURS} hours and {grid.MOST_BUSES:,} buses",
        "A pglib-uc file": f"{pglib.PERIODS} periods, {pglib.UNIT_PERIODS:,} units × periods, and "
        f"{pglib.STEPS} steps of a cost",
        "A history for strikes": f"{strikes.MOST_DAYS:,} days, with those to publish",
        "Runs issued together": str(issuing.MOST_RUNS),
        "A participant's open requests for adjustment": str(adjusting.MOST_OPEN),
    }


def _rates() -> dict[str, str]:
    periods = {60: "a minute", 3600: "an hour"}
    return {
        _RATE_NAMES[name]: f"{most:,} {periods[seconds]}"
        for name, (most, seconds) in settings.FCM_RATE_LIMITS.items()
    }
