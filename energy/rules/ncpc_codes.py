"""NCPC's charge codes and funds, by market and by who bears the cost."""

from enum import StrEnum

from market.grid.terms import EnergyMarket
from market.lines import Code


class Category(StrEnum):
    """Why a credit was paid, which decides who is charged for it (III.F.3.1)."""

    ECONOMIC = "economic"
    SECOND_CONTINGENCY = "second_contingency"
    VOLTAGE = "voltage"
    SPECIAL_CONSTRAINT = "special_constraint"
    MINIMUM_GENERATION = "minimum_generation"


DA, RT = EnergyMarket.DAY_AHEAD, EnergyMarket.REAL_TIME
_SAME = "The same, for a resource that is flagged for {}"
_PROTECTION = "Local Second Contingency Protection"

CREDITS = {
    (DA, Category.ECONOMIC): Code(
        "DA_NCPC_CREDIT",
        "Day-ahead NCPC credit",
        "III.F.2.1.6(d)",
        "The day's offer amount less its value, if positive, shared among owners and hours",
    ),
    (DA, Category.SECOND_CONTINGENCY): Code(
        "DA_LSCPR_CREDIT",
        "Day-ahead second contingency credit",
        "III.F.2.1.6(a)",
        _SAME.format(_PROTECTION),
    ),
    (DA, Category.VOLTAGE): Code(
        "DA_VAR_CREDIT", "Day-ahead VAR credit", "III.F.2.1.6(b)", _SAME.format("voltage support")
    ),
    (RT, Category.ECONOMIC): Code(
        "RT_NCPC_CREDIT",
        "Real-time NCPC credit",
        "III.F.3.2.7",
        "The day's offer amount less its value beyond the day-ahead schedule, if positive; and "
        "shortfalls, cancelled starts, condensing and posturing",
    ),
    (RT, Category.SECOND_CONTINGENCY): Code(
        "RT_LSCPR_CREDIT",
        "Real-time second contingency credit",
        "III.F.2.1.16(b)",
        _SAME.format(_PROTECTION),
    ),
    (RT, Category.VOLTAGE): Code(
        "RT_VAR_CREDIT", "Real-time VAR credit", "III.F.2.1.16(c)", _SAME.format("voltage support")
    ),
    (RT, Category.SPECIAL_CONSTRAINT): Code(
        "RT_SCR_CREDIT",
        "Special Constraint Resource credit",
        "III.F.2.1.16(a)",
        _SAME.format("Special Constraint Resource Service"),
    ),
    (RT, Category.MINIMUM_GENERATION): Code(
        "MIN_GEN_CREDIT",
        "Minimum Generation Emergency Credit",
        "III.F.2.1.18",
        "The offer above the Economic Minimum Limit + the No-Load Fee − real-time revenue",
    ),
}
CHARGES = {
    (DA, Category.ECONOMIC): Code(
        "DA_NCPC_CHARGE",
        "Day-ahead NCPC charge",
        "III.F.3.2.4",
        "The day's economic credits × the share of its Day-Ahead Load Obligation",
    ),
    (DA, Category.SECOND_CONTINGENCY): Code(
        "DA_LSCPR_CHARGE",
        "Day-ahead second contingency charge",
        "III.F.3.2.5",
        "A region's credits for the day × the share of its Day-Ahead Load Obligation",
    ),
    (RT, Category.ECONOMIC): Code(
        "RT_NCPC_CHARGE",
        "Real-time NCPC charge",
        "III.F.3.2.15",
        "The day's economic credits × the share of its real-time deviations",
    ),
    (RT, Category.SECOND_CONTINGENCY): Code(
        "RT_LSCPR_CHARGE",
        "Real-time second contingency charge",
        "III.F.3.2.16",
        "A region's credits for the day × the share of its real-time load and emergency sales",
    ),
    (RT, Category.MINIMUM_GENERATION): Code(
        "MIN_GEN_CHARGE",
        "Minimum Generation Emergency Charge",
        "III.F.3.1",
        "The hour's credits × the share of generation that is not exempt, where it was declared",
    ),
}
DAILY = [code.name for (_, to), code in CHARGES.items() if to is not Category.MINIMUM_GENERATION]

SCHEDULES = {Category.VOLTAGE: "schedule_2", Category.SPECIAL_CONSTRAINT: "schedule_19"}
EMERGENCY_BUYERS = "emergency_buyers"
FUNDS = {
    "schedule_2": "VAR credits, to be recovered under Schedule 2 of Section II.",
    "schedule_19": "Special Constraint Resource credits, to be recovered under Schedule 19.",
    EMERGENCY_BUYERS: "Second contingency costs, due from buyers of emergency energy.",
}
