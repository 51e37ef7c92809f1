"""The parameters of the Forward Reserve Market. Each is looked up by a day that it covered."""

from datetime import date, time
from fractions import Fraction

from market.parameters import Dated, Parameter

MARKET_ENDS = date(2025, 3, 1)
"""The first day after the final Forward Reserve Procurement Period (III.9.1)."""
ENDED = "the Forward Reserve Market ended on 28 February 2025"

OFFER_CAP = Parameter(
    "Forward Reserve Offer Cap, in cents a MW-month", "I.2.2", Dated(900_000, end=MARKET_ENDS)
)
DELIVERY_HOURS = Parameter(
    "delivery period, by hour ending", "III.9.1", Dated(range(8, 24), end=MARKET_ENDS)
)
HIGHEST_HEAT_RATE = Parameter(
    "limit on the heat rate, in Btu/kWh", "III.9.6.2", Dated(21_999, end=MARKET_ENDS)
)
RESERVE_PENALTY_MULTIPLE = Parameter(
    "multiple for a failure to reserve", "III.9.7.1(b)", Dated(Fraction("1.5"), end=MARKET_ENDS)
)
ACTIVATION_PENALTY_MULTIPLE = Parameter(
    "multiple for a failure to activate", "III.9.7.2(b)", Dated(Fraction("2.25"), end=MARKET_ENDS)
)
ZONAL_YEARS = Parameter("years of zonal history", "III.9.2.2", Dated(2, end=MARKET_ENDS))
ZONAL_PERCENTILE = Parameter(
    "share of days that a zonal requirement covers",
    "III.9.2.2",
    Dated(Fraction("0.95"), end=MARKET_ENDS),
)
LEAST_AVAILABILITY = Parameter(
    "availability of a new facility", "III.9.2.2(a)", Dated(Fraction("0.95"), end=MARKET_ENDS)
)
HEAT_RATE_YEARS = Parameter("years of implied heat rates", "III.9.6.2", Dated(5, end=MARKET_ENDS))
HIGHEST_IMPLIED = Parameter(
    "highest implied heat rate, in Btu/kWh", "III.9.6.2", Dated(45_000, end=MARKET_ENDS)
)
HEAT_RATE_PERCENTILE = Parameter(
    "share of implied heat rates", "III.9.6.2", Dated(Fraction("0.975"), end=MARKET_ENDS)
)
POSTING_DAYS = Parameter("business days to post results", "III.9.4.1(a)", Dated(5, end=MARKET_ENDS))
NOTICE_DAYS = Parameter(
    "business days to call results provisional", "III.9.4.1(c)", Dated(3, end=MARKET_ENDS)
)
CORRECTION_DAYS = Parameter(
    "business days to correct results", "III.9.4.1(d)", Dated(3, end=MARKET_ENDS)
)
ASSIGNMENT_TIME = Parameter(
    "close of the Re-Offer Period, on the day before",
    "III.9.5.1(a)",
    Dated(time(14), end=MARKET_ENDS),
)
LONGEST_START_MINUTES = Parameter(
    "longest notification and start-up time of a fast start", "I.2.2", Dated(30, end=MARKET_ENDS)
)
FAST_START_HOURS = Parameter(
    "longest minimum run or down time of a fast start", "I.2.2", Dated(1, end=MARKET_ENDS)
)
