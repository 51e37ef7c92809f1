"""The charge codes of ancillary settlement. The manual's table is made from these."""

from market.lines import Code, by_name

ANCILLARY_CREDIT = Code(
    "ANCILLARY_CREDIT",
    "Day-ahead ancillary services",
    "III.3.2.1(q)(1)",
    "The owner's share of each product's award × its clearing price",
)
ANCILLARY_CLOSE_OUT = Code(
    "ANCILLARY_CLOSE_OUT",
    "Close-out of ancillary services",
    "III.3.2.1(q)(2)",
    "The owner's share of the awards × what the real-time Hub price is above the strike",
)
ANCILLARY_RECOVERY = Code(
    "ANCILLARY_RECOVERY",
    "Cost recovery for an ancillary offer",
    "III.A.15.2.3",
    "The owner's share of what the Commission granted. It is charged with the product's credits",
)
FER_CREDIT = Code(
    "FER_CREDIT",
    "Forecast energy credit",
    "III.3.2.1(q)(4)(i), (ii)",
    "Day-ahead generation, demand reduction and imports offered in real time × the FER price",
)
RESERVE_CHARGE = Code(
    "RESERVE_CHARGE",
    "Share of day-ahead reserves",
    "III.3.2.1(q)(3)(i)",
    "Each reserve's credits × the share of real-time load, without storage and ordinary exports",
)
RESERVE_CLOSE_OUT_CREDIT = Code(
    "RESERVE_CLOSE_OUT_CREDIT",
    "Share of reserve close-outs",
    "III.3.2.1(q)(3)(ii)",
    "Each reserve's close-outs × the share of real-time load, without storage and ordinary exports",
)
FER_CHARGE = Code(
    "FER_CHARGE",
    "Forecast energy charge",
    "III.3.2.1(q)(4)(iii)",
    "Day-ahead exports × the FER price. Real-time load, without exports and storage, shares the "
    "rest of the forecast energy and imbalance reserve credits",
)
EIR_CLOSE_OUT_CREDIT = Code(
    "EIR_CLOSE_OUT_CREDIT",
    "Share of imbalance reserve close-outs",
    "III.3.2.1(q)(4)(iv)",
    "Those close-outs × the share of real-time load, without exports and storage",
)

CODES = by_name(each for each in list(globals().values()) if isinstance(each, Code))
SHARED = by_name([RESERVE_CHARGE, RESERVE_CLOSE_OUT_CREDIT, FER_CHARGE, EIR_CLOSE_OUT_CREDIT])
"""The codes that need the whole pool's totals."""
