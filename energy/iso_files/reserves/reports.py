"""The layout and formulas of the ISO's reserve reports."""

from fractions import Fraction

from market.iso_files.formulas import (
    ACCOUNT,
    ASSET,
    MILLIONTH,
    Formula,
    Total,
    added,
    owned,
    quantity,
    summed,
    times,
)
from market.iso_files.layouts import Layout
from market.iso_files.reconciliation import CENT

PRODUCT, ZONE, RESERVE_ZONE = "Product Type", "Load Zone ID", "Reserve Zone ID"
LABELS = (
    *(PRODUCT, ZONE, ACCOUNT, ASSET, RESERVE_ZONE, "Load Zone Name", "Subaccount Name"),
    *("Asset Name", "Asset Type", "Reserve Zone Name"),
)
GIVEN = ("Load Zone Real-Time Reserve Market Clearing Price", "Real-Time Reserve Credit")
"""A price is shown in cents, too coarsely to give its ratio. A product's credit is the pool's."""
TWELVE_ROUNDINGS = 12 * CENT / 2
"""Since five-minute settlement, an hour's amount is the sum of twelve that were each rounded."""


def _owned(column: str, whole: str) -> Formula:
    return owned(column, whole, TWELVE_ROUNDINGS)


def _rate(cost: Fraction, weighted: Fraction, ratio: Fraction) -> Fraction | None:
    if not weighted:
        return None if cost else Fraction()
    return -cost / weighted * ratio


_LOAD, _HELD = "Real-Time Load Obligation", "ARD Reserve Designation"
_SALES = "External Sale Load Obligation MW (CETICZ or FCA Cleared Export)"
ALLOCATION, RATIO = "Reserve Charge Allocation MW", "Real-Time Reserve Price Ratio"
_WEIGHTED = "Real-Time Reserve Price Weighted Load Obligation"
_RATE, _CHARGE = "Real-Time Reserve Charge Rate", "Real-Time Reserve Charge"
_ZONE_RATE, _ZONE_CHARGE = f"Load Zone {_RATE}", f"Load Zone {_CHARGE}"
CREDIT, _NET = "Real-Time Reserve Credit", "Net Settlement"
_PRODUCTS = ("TMSR", "TMNSR", "TMOR")

ALIASES = {
    **{f"{whose} {_LOAD}": _LOAD for whose in ("Load Zone", "Customer", "Participant")},
    f"Load Zone {_HELD}": _HELD,
    "Load Zone Reserve Designation - ARDs": _HELD,
    "Reserve Designation - ARDs": _HELD,
    f"{ALLOCATION}s": ALLOCATION,
    f"Total Load Zone {ALLOCATION}": ALLOCATION,
    f"Total Load Zone {ALLOCATION}s": ALLOCATION,
    **{f"Real-Time {each} Reserve Credit": f"Real-Time {each} Credit" for each in _PRODUCTS},
}
"""Other names that a column has, in another section or in the older layout."""

_REAL_TIME = (
    quantity(added(ALLOCATION, _LOAD, _HELD, _SALES)),
    quantity(times(_WEIGHTED, ALLOCATION, RATIO)),
    quantity(summed(f"Pool {_WEIGHTED}", Total(_WEIGHTED, (PRODUCT,)), "Load Zones")),
    quantity(
        Formula(
            _ZONE_RATE,
            (Total(CREDIT, (PRODUCT,), (RESERVE_ZONE,)), f"Pool {_WEIGHTED}", RATIO),
            _rate,
            "the product's credits ÷ the pool's weighted load × the price ratio",
        ),
        MILLIONTH,
    ),
    times(_ZONE_CHARGE, ALLOCATION, _ZONE_RATE)._replace(within=TWELVE_ROUNDINGS),
    summed(f"Total {_ZONE_CHARGE}", Total(_ZONE_CHARGE, (ZONE,)), "products"),
    quantity(
        Formula(_RATE, (Total(_ZONE_RATE, (ZONE, PRODUCT)),), lambda rate: rate, _ZONE_RATE),
        MILLIONTH,
    ),
    times(_CHARGE, ALLOCATION, _RATE)._replace(within=TWELVE_ROUNDINGS),
    summed(f"Total {_CHARGE}", Total(_CHARGE, (ZONE, ACCOUNT), (PRODUCT,)), "products"),
    added(CREDIT, *(f"Real-Time {each} Credit" for each in _PRODUCTS)),
    summed(CREDIT, Total(CREDIT, (ACCOUNT,), (ASSET,)), "assets")._replace(having=(_NET,)),
    added(_NET, CREDIT, _CHARGE),
    *(_owned(f"Participant Share {p} Credit", f"Real-Time {p} Credit") for p in _PRODUCTS),
)

_FR, _FRM = "Forward Reserve", "Forward Reserve Market"
_SYSTEM, _MORE = f"{_FR} System Charge", f"{_FR} Incremental Charge"
_FAILURES = [f"{_FR} {each} Failure-to-Activate" for each in _PRODUCTS[1:]]
_FORWARD = (
    times(
        f"Reserve Zone {_FRM} Credit", f"Final {_FR} Obligation MW", f"Net {_FRM} Clearing Price"
    ),
    *(
        formula
        for each in ("Credit", "Penalty")
        for formula in (
            summed(f"Pool {_FRM} {each}", Total(f"Reserve Zone {_FRM} {each}"), "Reserve Zones"),
            Formula(
                f"Pool {_FRM} Remaining {each}",
                (f"Pool {_FRM} {each}", f"Pool {_FRM} System {each}"),
                lambda whole, system: whole - system,
                "the pool's amount, less the system's part",
            ),
        )
    ),
    times(f"Pool {_FRM} System Charge", f"Total Pool {ALLOCATION}s", f"{_SYSTEM} Rate"),
    times(f"Load Zone {_MORE}", ALLOCATION, f"Load Zone {_MORE} Rate"),
    added(f"Total Load Zone {_FR} Charge", f"Load Zone {_SYSTEM}", f"Load Zone {_MORE}"),
    times(_SYSTEM, ALLOCATION, f"{_SYSTEM} Rate"),
    times(_MORE, ALLOCATION, f"{_MORE} Rate"),
    added(f"{_FR} Charge", _SYSTEM, _MORE),
    *(_owned(f"Participant Share {each} Penalty", f"{each} Penalty") for each in _FAILURES),
    *(
        quantity(_owned(f"Participant Share {whole}", whole))
        for whole in (f"Asset {_FR} {each} Delivered MWs" for each in _PRODUCTS[1:])
    ),
)
RESERVES = Layout(
    "reserve report",
    (*_REAL_TIME, *_FORWARD),
    LABELS,
    locations=(ZONE, ASSET, RESERVE_ZONE),
    given=GIVEN,
    aliases=ALIASES,
    hourly=True,
)
