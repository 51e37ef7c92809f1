"""The charge codes of the Forward Reserve Market."""

from market.lines import Code, by_name

CREDIT = Code(
    "FR_CREDIT",
    "Forward reserve credit",
    "III.9.8",
    "The lesser of the obligation and the MW delivered × the clearing price ÷ the month's hours "
    "of delivery, which is the payment rate",
)
RESERVE_PENALTY = Code(
    "FR_RESERVE_PENALTY",
    "Failure-to-reserve penalty",
    "III.9.7.1",
    "The MW not delivered × the greater of 1.5 × the payment rate, and the real-time reserve "
    "price less that rate",
)
ACTIVATION_PENALTY = Code(
    "FR_ACTIVATION_PENALTY",
    "Failure-to-activate penalty",
    "III.9.7.2",
    "The owner's share of the MW not activated × (the payment rate + the greater of 2.25 × that "
    "rate and the nodal LMP)",
)
CHARGE = Code(
    "FR_CHARGE",
    "Forward reserve charge",
    "III.9.9",
    "A share of the system's cost by real-time load, and of the rest by load in the dearer "
    "zones, each net of penalties",
)
OBLIGATION_CHARGE = Code(
    "FR_OBLIGATION_CHARGE",
    "Forward reserve obligation charge",
    "III.10.4",
    "Recalled: the MW paid both as forward and as real-time reserve × the real-time price of "
    "the forward product",
)
OBLIGATION_REFUND = Code(
    "FR_OBLIGATION_REFUND",
    "Refund of obligation charges",
    "III.10.3",
    "Recalled: the hour's obligation charges, shared in proportion to real-time reserve charges",
)
CODES = by_name(
    [CREDIT, RESERVE_PENALTY, ACTIVATION_PENALTY, CHARGE, OBLIGATION_CHARGE, OBLIGATION_REFUND]
)
