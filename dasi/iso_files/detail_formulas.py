"""The sections of the ISO's day-ahead ancillary services report, and each figure's formula."""

from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple


class Formula(NamedTuple):
    column: str
    inputs: tuple[str, ...]
    work: Callable[..., Fraction | None]
    basis: str
    is_money: bool = True


def _times(column: str, quantity: str, price: str) -> Formula:
    return Formula(column, (quantity, price), lambda a, b: a * b, f"{quantity} × {price}")


def _owned(column: str) -> Formula:
    inputs, basis = (column, "Ownership Share"), f"{column} × Ownership Share"
    return Formula(f"Customer Share of {column}", inputs, lambda a, b: a * b / 100, basis)


def _load(column: str, external: str) -> Formula:
    return Formula(
        column,
        ("RT Load Obligation", external, "RT DARD Load Obligation Reduction"),
        lambda load, exports, storage: load + abs(exports) + abs(storage),
        "RT Load Obligation without external nodes and storage",
        is_money=False,
    )


def _share(column: str, pool: str, load: str) -> Formula:
    def work(total: Fraction, own: Fraction, whole: Fraction) -> Fraction | None:
        if not (total and own):
            return Fraction()
        return -total * own / whole if whole else None

    return Formula(column, (pool, load, f"Pool {load}"), work, f"its load's share of {pool}")


RESERVE_LOAD = "RT Load Obligation for FRS Charge Allocation"
FORECAST_LOAD = "RT Load Obligation for DA EIR Charge Allocation"
NET = "Pool FER & DA EIR Net Credits"
_RESERVES = ("DA TMSR", "DA TMNSR", "DA TMOR")

SECTIONS = (
    (
        _times("Product Credit", "Product Obligation", "Product Clearing Price"),
        _owned("Product Credit"),
        Formula(
            "Product Close-Out Charge",
            ("Product Obligation", "Hub RT LMP", "Strike Price"),
            lambda mwh, hub, strike: -mwh * max(0, hub - strike),
            "Product Obligation × what Hub RT LMP is above Strike Price",
        ),
        _owned("Product Close-Out Charge"),
    ),
    (_times("Asset FER Credit", "DA Cleared Energy", "FER Price"), _owned("Asset FER Credit")),
    (
        Formula(
            "Import FER Credit",
            ("DA Cleared Import", "RT Import Offer", "Corresponding Transaction", "FER Price"),
            lambda cleared, offered, submitted, price: min(cleared, offered) * submitted * price,
            "the lesser of DA Cleared Import and a corresponding RT Import Offer × FER Price",
        ),
    ),
    (
        Formula(
            "Export FER Charge",
            ("DA Cleared Export", "FER Price"),
            lambda mwh, price: -abs(mwh) * price,
            "DA Cleared Export × FER Price",
        ),
    ),
    (
        _load(RESERVE_LOAD, "RT External Node Load Obligation"),
        *(_share(f"{each} Charge", f"Pool {each} Credit", RESERVE_LOAD) for each in _RESERVES),
        *(
            _share(f"{each} Close-Out Credit", f"Pool {each} Close-Out Charge", RESERVE_LOAD)
            for each in _RESERVES
        ),
    ),
    (
        _load(FORECAST_LOAD, "RT Load Obligation at External Nodes"),
        Formula(
            NET,
            ("Pool DA EIR Credit", "Pool FER Credit", "Pool Export FER Charge"),
            lambda reserve, energy, exports: reserve + energy + exports,
            "the pool's EIR and FER credits, less what exports pay",
        ),
        _share("FER & DA EIR Charge", NET, FORECAST_LOAD),
        _share("DA EIR Close-Out Credit", "Pool DA EIR Close-Out Charge", FORECAST_LOAD),
    ),
)
"""A section is identified by the column of its first formula."""
HOUR = "Trading Interval"
YES_OR_NO = "Corresponding Transaction"
LABELS = (
    *(HOUR, "Asset ID", "Asset Name", "Asset Type", "Subaccount ID", "Subaccount Name"),
    *("Product Type", "External Transaction ID", "Location ID", "Location Name"),
)


def is_market_wide(column: str) -> bool:
    """Return whether a column has the same value on every row of an hour."""
    return column.startswith("Pool ") or column in ("Strike Price", "Hub RT LMP", "FER Price")
