"""The formulas of the ISO's reserve reports. One applies in any section that has its columns."""

from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

from market.iso_files.reconciliation import CENT

HOUR, PRODUCT, ZONE = "Trading Interval", "Product Type", "Load Zone ID"
ACCOUNT, ASSET, RESERVE_ZONE = "Subaccount ID", "Asset ID", "Reserve Zone ID"
KEYS = (PRODUCT, ZONE, ACCOUNT, ASSET, RESERVE_ZONE)
LABELS = (
    *(HOUR, *KEYS, "Load Zone Name", "Subaccount Name"),
    *("Asset Name", "Asset Type", "Reserve Zone Name"),
)
GIVEN = ("Load Zone Real-Time Reserve Market Clearing Price",)
"""Inputs that no formula uses. A price is shown in cents, too coarsely to give its ratio."""
KWH, MILLIONTH = Fraction(1, 1000), Fraction(1, 10**6)
TWELVE_ROUNDINGS = 12 * CENT / 2
"""Since five-minute settlement, an hour's amount is the sum of twelve that were each rounded."""


class Total(NamedTuple):
    """A column's sum over the rows that share a row's hour, and those of `by` that it has.

    The rows are those of the first section with that column, those keys and `having`.
    """

    column: str
    by: tuple[str, ...] = ()
    having: tuple[str, ...] = ()


class Formula(NamedTuple):
    column: str
    inputs: tuple[str | Total, ...]
    work: Callable[..., Fraction | None]
    basis: str
    within: Fraction = CENT
    is_money: bool = True
    having: tuple[str, ...] = ()
    """Columns that its section must have, besides its inputs."""


def _sum(column: str, *parts: str) -> Formula:
    return Formula(column, parts, lambda *each: sum(each, Fraction()), " + ".join(parts))


def _times(column: str, quantity: str, rate: str) -> Formula:
    return Formula(column, (quantity, rate), lambda a, b: a * b, f"{quantity} × {rate}")


def _total(column: str, total: Total, over: str) -> Formula:
    return Formula(column, (total,), lambda value: value, f"{total.column}, summed over {over}")


def _owned(column: str, whole: str) -> Formula:
    inputs = (whole, "Ownership Share")
    return Formula(column, inputs, lambda a, b: a * b / 100, " × ".join(inputs), TWELVE_ROUNDINGS)


def _quantity(formula: Formula, within: Fraction = KWH) -> Formula:
    return formula._replace(within=within, is_money=False)


def _rate(cost: Fraction, weighted: Fraction, ratio: Fraction) -> Fraction | None:
    if not weighted:
        return None if cost else Fraction()
    return -cost / weighted * ratio


_LOAD, _HELD = "Real-Time Load Obligation", "ARD Reserve Designation"
_SALES = "External Sale Load Obligation MW (CETICZ or FCA Cleared Export)"
_ALLOCATION, _RATIO = "Reserve Charge Allocation MW", "Real-Time Reserve Price Ratio"
_WEIGHTED = "Real-Time Reserve Price Weighted Load Obligation"
_RATE, _CHARGE = "Real-Time Reserve Charge Rate", "Real-Time Reserve Charge"
_ZONE_RATE, _ZONE_CHARGE = f"Load Zone {_RATE}", f"Load Zone {_CHARGE}"
_CREDIT, _NET = "Real-Time Reserve Credit", "Net Settlement"
_PRODUCTS = ("TMSR", "TMNSR", "TMOR")

ALIASES = {
    **{f"{whose} {_LOAD}": _LOAD for whose in ("Load Zone", "Customer", "Participant")},
    f"Load Zone {_HELD}": _HELD,
    "Load Zone Reserve Designation - ARDs": _HELD,
    "Reserve Designation - ARDs": _HELD,
    f"{_ALLOCATION}s": _ALLOCATION,
    f"Total Load Zone {_ALLOCATION}": _ALLOCATION,
    f"Total Load Zone {_ALLOCATION}s": _ALLOCATION,
    **{f"Real-Time {each} Reserve Credit": f"Real-Time {each} Credit" for each in _PRODUCTS},
}
"""Other names that a column has, in another section or in the older layout."""

_REAL_TIME = (
    _quantity(_sum(_ALLOCATION, _LOAD, _HELD, _SALES)),
    _quantity(_times(_WEIGHTED, _ALLOCATION, _RATIO)),
    _quantity(_total(f"Pool {_WEIGHTED}", Total(_WEIGHTED, (PRODUCT,)), "Load Zones")),
    _quantity(
        Formula(
            _ZONE_RATE,
            (Total(_CREDIT, (PRODUCT,), (RESERVE_ZONE,)), f"Pool {_WEIGHTED}", _RATIO),
            _rate,
            "the product's credits ÷ the pool's weighted load × the price ratio",
        ),
        MILLIONTH,
    ),
    _times(_ZONE_CHARGE, _ALLOCATION, _ZONE_RATE)._replace(within=TWELVE_ROUNDINGS),
    _total(f"Total {_ZONE_CHARGE}", Total(_ZONE_CHARGE, (ZONE,)), "products"),
    _quantity(
        Formula(_RATE, (Total(_ZONE_RATE, (ZONE, PRODUCT)),), lambda rate: rate, _ZONE_RATE),
        MILLIONTH,
    ),
    _times(_CHARGE, _ALLOCATION, _RATE)._replace(within=TWELVE_ROUNDINGS),
    _total(f"Total {_CHARGE}", Total(_CHARGE, (ZONE, ACCOUNT), (PRODUCT,)), "products"),
    _sum(_CREDIT, *(f"Real-Time {each} Credit" for each in _PRODUCTS)),
    _total(_CREDIT, Total(_CREDIT, (ACCOUNT,), (ASSET,)), "assets")._replace(having=(_NET,)),
    _sum(_NET, _CREDIT, _CHARGE),
    *(_owned(f"Participant Share {p} Credit", f"Real-Time {p} Credit") for p in _PRODUCTS),
)

_FR, _FRM = "Forward Reserve", "Forward Reserve Market"
_SYSTEM, _MORE = f"{_FR} System Charge", f"{_FR} Incremental Charge"
_FAILURES = [f"{_FR} {each} Failure-to-Activate" for each in _PRODUCTS[1:]]
_FORWARD = (
    _times(
        f"Reserve Zone {_FRM} Credit", f"Final {_FR} Obligation MW", f"Net {_FRM} Clearing Price"
    ),
    *(
        formula
        for each in ("Credit", "Penalty")
        for formula in (
            _total(f"Pool {_FRM} {each}", Total(f"Reserve Zone {_FRM} {each}"), "Reserve Zones"),
            Formula(
                f"Pool {_FRM} Remaining {each}",
                (f"Pool {_FRM} {each}", f"Pool {_FRM} System {each}"),
                lambda whole, system: whole - system,
                "the pool's amount, less the system's part",
            ),
        )
    ),
    _times(f"Pool {_FRM} System Charge", f"Total Pool {_ALLOCATION}s", f"{_SYSTEM} Rate"),
    _times(f"Load Zone {_MORE}", _ALLOCATION, f"Load Zone {_MORE} Rate"),
    _sum(f"Total Load Zone {_FR} Charge", f"Load Zone {_SYSTEM}", f"Load Zone {_MORE}"),
    _times(_SYSTEM, _ALLOCATION, f"{_SYSTEM} Rate"),
    _times(_MORE, _ALLOCATION, f"{_MORE} Rate"),
    _sum(f"{_FR} Charge", _SYSTEM, _MORE),
    *(_owned(f"Participant Share {each} Penalty", f"{each} Penalty") for each in _FAILURES),
    *(
        _quantity(_owned(f"Participant Share {whole}", whole))
        for whole in (f"Asset {_FR} {each} Delivered MWs" for each in _PRODUCTS[1:])
    ),
)
FORMULAS = (*_REAL_TIME, *_FORWARD)
