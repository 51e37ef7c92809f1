"""The charge codes of energy settlement. The manual's table is made from these."""

from energy.rules import ncpc_codes as ncpc
from market.grid.terms import COMPONENTS
from market.lines import Code, by_name

DAY_AHEAD = [
    Code(
        f"DA_{name.upper()}",
        f"Day-ahead {name}",
        "III.3.2.1(f)",
        f"Day-Ahead Locational Adjusted Net Interchange × the {name} component",
    )
    for name in COMPONENTS
]
REAL_TIME = [
    Code(
        f"RT_{name.upper()}",
        f"Real-time {name}",
        "III.3.2.1(g)",
        f"Over the hour's twelve intervals, the deviation from day-ahead × the {name} component",
    )
    for name in COMPONENTS
]
DA_LOSS_REVENUE = Code(
    "DA_LOSS_REVENUE",
    "Day-ahead loss revenue",
    "III.3.2.1(k)",
    "What day-ahead energy and losses leave × the share of Marginal Loss Revenue Load Obligation",
)
RT_LOSS_REVENUE = Code(
    "RT_LOSS_REVENUE",
    "Real-time loss revenue",
    "III.3.2.1(m)",
    "What real-time energy and losses leave, less inadvertent and emergency energy, × that share",
)
RT_DEMAND_RESPONSE = Code(
    "RT_DEMAND_RESPONSE",
    "Real-time demand response",
    "III.3.2.1(h)",
    "Over the hour's intervals, the deviation of demand reduction × the whole real-time price",
)
RT_DEMAND_RESPONSE_CHARGE = Code(
    "RT_DEMAND_RESPONSE_CHARGE",
    "Share of real-time demand response",
    "III.3.2.1(h)",
    "Those credits × the share of real-time load, without exports and storage",
)
INADVERTENT_ENERGY = Code(
    "INADVERTENT_ENERGY",
    "Inadvertent energy",
    "III.3.2.1(o), (p)",
    "Unscheduled interchange × its price × the share of load, generation and demand reduction",
)
EMERGENCY_PAYMENT = Code(
    "EMERGENCY_PAYMENT",
    "Emergency energy sold to the ISO",
    "III.4.3(b)",
    "Energy delivered × the higher of its offer and the real-time price",
)
EMERGENCY_PURCHASE_CHARGE = Code(
    "EMERGENCY_PURCHASE_CHARGE",
    "Share of emergency purchases",
    "III.3.2.6(a)",
    "Their cost above the real-time price × the share of negative deviations",
)
EMERGENCY_SALE_CREDIT = Code(
    "EMERGENCY_SALE_CREDIT",
    "Share of emergency sales",
    "III.3.2.6(b)",
    "Their revenue above the real-time price × the share of negative deviations",
)
SECURITY_ENERGY_CHARGE = Code(
    "SECURITY_ENERGY_CHARGE",
    "New Brunswick Security Energy",
    "III.3.2.6A",
    "Its cost above the real-time price × the share of Regional Network Load",
)
FTR_CREDIT = Code(
    "FTR_CREDIT",
    "Financial Transmission Rights",
    "M-28, 6.1",
    "MW × (the sink's − the source's day-ahead congestion), less any cap or monthly proration",
)
FTR_MAKE_UP = Code(
    "FTR_MAKE_UP",
    "Year-end make-up of rights",
    "M-28, 6.3.4",
    "The year's proration, repaid as far as the congestion fund allows",
)
CONGESTION_SURPLUS = Code(
    "CONGESTION_SURPLUS",
    "Year-end congestion surplus",
    "M-28, 6.3.4",
    "What is then left of the fund × the share of the year's Net Congestion Costs",
)

CODES = by_name(
    [*DAY_AHEAD, *REAL_TIME, *(each for each in list(globals().values()) if isinstance(each, Code))]
) | by_name([*ncpc.CREDITS.values(), *ncpc.CHARGES.values()])

FUNDS = {
    "congestion": "Congestion revenue, less what is paid to the holders of rights.",
    "control_areas": "Owed to other Control Areas for emergency and security energy.",
    **ncpc.FUNDS,
}
MONTHLY_ONLY = (
    "It leaves out what only a whole month or year settles: the proration of transmission "
    "rights, which stand at their targets, and the year's make-up and congestion surplus."
)
