"""The parameters of the auctions."""

from datetime import date
from fractions import Fraction

from market.parameters import Dated, Parameter
from market.units import mw, price

STARTING_PRICE_MULTIPLE = Parameter(
    "multiple of Net CONE in the starting price", "III.13.2.4", Dated(Fraction("1.6"))
)
PAIRS_IN_A_ROUND = Parameter("limit on pairs in a round", "III.13.2.3.2(a)(i)", Dated(5))
EMERGENCY_GENERATION_CAP = Parameter("emergency generation cap", "III.13.2.3.3(f)", Dated(mw(600)))
PRICE_FLOOR_SHARE_OF_CONE = Parameter(
    "price floor as a share of CONE",
    "III.13.2.7.3(b)",
    Dated(Fraction("0.6"), date(2013, 6, 1), date(2016, 6, 1)),
)
FIXED_PRICE_FLOOR = Parameter(
    "fixed price floor", "III.13.2.7.3(b)", Dated(price("3.15"), date(2016, 6, 1), date(2017, 6, 1))
)
CARRY_FORWARD_DISCOUNT = Parameter(
    "carry-forward discount on the last withdrawal", "III.13.2.7.9.2", Dated(price("0.01"))
)
COMPETITIVE_NEW_CAPACITY = Parameter(
    "least new capacity for competition", "III.13.2.8.2(b)(i)", Dated(mw(300))
)
COMPETITIVE_MULTIPLE = Parameter(
    "least multiple of New Capacity Required for competition", "III.13.2.8.2(b)(ii)", Dated(2)
)
ADMINISTRATIVE_PENALTY_RATE = Parameter(
    "availability penalty rate under administrative pricing",
    "III.13.2.8.1.1(d)",
    Dated(price("7.025")),
)
AUCTION_DAYS = Parameter("most Business Days in an auction", "III.13.2.3", Dated(5))
ROUNDS_A_DAY = Parameter("most rounds in a day", "III.13.2.3", Dated(8))
LONGEST_PRICE_LOCK = Parameter(
    "longest multi-year election, in periods",
    "III.13.7.2.1.1(a)",
    Dated(5, end=date(2018, 6, 1)),
    Dated(7, start=date(2018, 6, 1)),
)
DEACTIVATION_NOTICE_YEARS = Parameter("notice of a deactivation, in years", "III.15", Dated(1))
"""Recalled."""
STEPS_ON_A_SIDE = Parameter("limit on steps in a reconfiguration bid", "III.13.4", Dated(5))
STEPS_IN_A_SUBSTITUTION_OFFER = Parameter(
    "limit on steps in a substitution offer", "III.13.2.8.2", Dated(5)
)
"""Recalled."""
