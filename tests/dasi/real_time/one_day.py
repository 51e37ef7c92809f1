"""The amounts of the case `one-day`, worked out by hand from the rules.

Town's load is 200 MW all day. BASE serves 150 and MID the rest, at MID's $30. PEAK sells 30 MW of
TMNSR at $2, with a strike of $40. MID trips at 23:00, so PEAK starts and makes 50 of its 60 MW.
Ten-minute and minimum total reserve are then both short, at $1,500 + $1,000. The LMP is that, plus
PEAK's $100, plus its $600 start over 60 MW for an hour: $2,610.
"""

from pathlib import Path

FOLDER = Path(__file__).parents[2] / "cases" / "one-day"
OFFERS, REAL_TIME, CAPACITY = (FOLDER / name for name in ("offers", "real-time", "capacity"))
BASE, MID, PEAK, TOWN = (f"Example {name}" for name in ("Base", "Mid", "Peak", "Town"))
_NO_LOAD, _AWARDS, _CLOSE_OUT = 24 * 100, 24 * 30 * 2, 30 * (2_610 - 40)

DOLLARS = {
    "energy": {
        BASE: {"DA_ENERGY": 24 * 150 * 30},
        # The price covers its energy offer, and none of its No-Load Fees.
        MID: {"DA_ENERGY": 24 * 50 * 30, "RT_ENERGY": -50 * 2_610, "DA_NCPC_CREDIT": _NO_LOAD},
        PEAK: {"RT_ENERGY": 50 * 2_610},
        TOWN: {"DA_ENERGY": -24 * 200 * 30, "DA_NCPC_CHARGE": -_NO_LOAD},
    },
    "ancillary": {
        PEAK: {"ANCILLARY_CREDIT": _AWARDS, "ANCILLARY_CLOSE_OUT": -_CLOSE_OUT},
        TOWN: {"RESERVE_CHARGE": -_AWARDS, "RESERVE_CLOSE_OUT_CREDIT": _CLOSE_OUT},
    },
    "reserves": {PEAK: {"RT_RESERVE_CREDIT": 10 * 2_500}, TOWN: {"RT_RESERVE_CHARGE": -10 * 2_500}},
    # The balancing ratio is (200 + 30) ÷ 287.5 = 0.8, and the rate $9,337. The scores add up to
    # −20 MW, so $186,740 is left to share by obligation.
    "capacity": {
        **{
            name: {
                "FCA_PAYMENT": owed * 3_000,
                "PERFORMANCE_PAYMENT": (provided - 0.8 * owed) * 9_337,
                "PERFORMANCE_REALLOCATION": 186_740 * owed / 287.5,
            }
            for name, owed, provided in ((BASE, 150, 150), (MID, 87.5, 0), (PEAK, 50, 60))
        },
        TOWN: {"LOAD_CHARGE": -287.5 * 3_000},
    },
}
TOTALS = {
    market: {name: {code: f"{n:.2f}" for code, n in own.items()} for name, own in totals.items()}
    for market, totals in DOLLARS.items()
}
