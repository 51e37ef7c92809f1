"""The charge codes of reserve settlement. The manual's table is made from these."""

from market.lines import Code, by_name

RT_RESERVE_CREDIT = Code(
    "RT_RESERVE_CREDIT",
    "Real-time reserve credit",
    "III.10",
    "The owner's share of each interval's designated MW × its Reserve Zone's price ÷ 12",
)
RT_RESERVE_CHARGE = Code(
    "RT_RESERVE_CHARGE",
    "Real-time reserve charge",
    "III.10.3",
    "Each product's credits × the share of real-time load, weighted by its Load Zone's price",
)

CODES = by_name(each for each in list(globals().values()) if isinstance(each, Code))
