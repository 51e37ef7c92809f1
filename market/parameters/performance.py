"""The parameters of pay for performance. Each is looked up by its day."""

from datetime import date

from market.parameters import Dated, Parameter

RECALLED_CUT = date(2026, 9, 1)
"""Recalled: when the proposed cut in the rate probably took effect."""

PAYMENT_RATE = Parameter(
    "Capacity Performance Payment Rate",
    "III.13.7.2.5",
    Dated(2_000, date(2018, 6, 1), date(2021, 6, 1)),
    Dated(3_500, date(2021, 6, 1), date(2024, 6, 1)),
    Dated(5_455, date(2024, 6, 1), date(2025, 6, 1)),
    Dated(9_337, date(2025, 6, 1), RECALLED_CUT),
    Dated(3_500, start=RECALLED_CUT),
)
"""In $/MWh."""

RATIO_CAP = Parameter(
    "cap on the Capacity Balancing Ratio", "III.13.7.2.3", Dated(1, start=date(2025, 7, 25))
)
"""Recalled: its first day."""

EFFICIENCY_LEFT_OUT = Parameter(
    "exclusion of energy efficiency",
    "III.13.7.2.2",
    Dated(False, end=date(2020, 6, 1)),
    Dated(True, start=date(2020, 6, 1)),
)
"""Recalled."""
