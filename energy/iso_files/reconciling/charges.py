"""What reconciling needs to know of each charge code."""

from dasi.rules.ancillary import codes as ancillary
from energy.rules import codes as energy
from energy.rules import ncpc_codes as ncpc
from energy.rules.forward import codes as forward
from energy.rules.pools import SHARED_CODES
from energy.rules.reserves import codes as reserves
from settlement.rules import codes as capacity

CODES = {
    "capacity": capacity.CODES,
    "energy": energy.CODES,
    "ancillary": ancillary.CODES,
    "reserves": reserves.CODES | forward.CODES,
}
MARKET_OF = {code: market for market, codes in CODES.items() for code in codes}
DAY_AHEAD = [code.name for code in energy.DAY_AHEAD]
REAL_TIME = [code.name for code in energy.REAL_TIME]
NCPC_CREDITS = {code.name for code in ncpc.CREDITS.values()}
DAILY = set(ncpc.DAILY)
SHARED = {
    *(code for code in SHARED_CODES if code not in (*NCPC_CREDITS, "FTR_CREDIT")),
    *("RT_RESERVE_CHARGE", "FR_CHARGE", "FR_OBLIGATION_REFUND"),
    *("RESERVE_CHARGE", "RESERVE_CLOSE_OUT_CREDIT", "FER_CHARGE", "EIR_CLOSE_OUT_CREDIT"),
    *capacity.SHARED,
}
"""Shares of a pool. One participant cannot tell where their odd cents fall."""


def is_shared(code: str, subject: str) -> bool:
    return code in SHARED or (code, subject) == ("FTR_CREDIT", "proration")


def has_odd_cents(code: str, subject: str) -> bool:
    """Return whether a line is a share of a pool, or of a credit to a unit's joint owners."""
    is_by_unit = code in NCPC_CREDITS or MARKET_OF[code] in ("ancillary", "reserves")
    return is_by_unit or is_shared(code, subject)
