"""The parameters of capacity settlement and of billing. Each is looked up by its month."""

from datetime import date
from fractions import Fraction

from market.calendar import Season
from market.parameters import Dated, Parameter
from market.units import mw

_EVENTS, _PENALTIES, _CAPS = "III.13.7.1.1.1", "III.13.7.2.7.1.2", "III.13.7.2.7.1.3"
_RENT, _POOR = "III.13.7.2.7.1.1.1", "III.13.7.1.1.5"
_REDUCTIONS = "III.13.7.1.5.10.2(a)(ii)"

SHORTEST_EVENT_MINUTES = Parameter("shortest Shortage Event", _EVENTS, Dated(30))
EVENT_GAP_MINUTES = Parameter("gap between Shortage Events", f"{_EVENTS}(d)", Dated(150))
EVENTS_A_DAY = Parameter("most Shortage Events in a day", f"{_EVENTS}(d)", Dated(2))
SHORTAGE_NEEDS_DECLARATION = Parameter(
    "whether a shortage of thirty-minute reserve needs an operating procedure",
    f"{_EVENTS}(b), (c)",
    Dated(True, end=date(2017, 6, 1)),
    Dated(False, start=date(2017, 6, 1)),
)
FAST_START_MINUTES = Parameter("start that counts as available", "III.13.7.1.1.3(b)", Dated(30))
SLOW_START_MINUTES = Parameter("longest start that can count", "III.13.7.1.1.3(c)", Dated(720))
GRANDFATHERED_START_MINUTES = Parameter(
    "longest start that can count, for a resource that was slower in 2006",
    "III.13.7.1.1.3(c)",
    Dated(960, end=date(2015, 6, 1)),
    Dated(720, start=date(2015, 6, 1)),
)

ZONES_MERGE = Parameter(
    "whether zones that clear at one price are one Capacity Zone",
    "III.13.2.3.4",
    Dated(True, end=date(2016, 6, 1)),
    Dated(False, start=date(2016, 6, 1)),
)
RELEASE_NOTICE_DAYS = Parameter("notice that ends a retention", "III.13.2.5.2.5.1", Dated(120))
REDUCTION_NOTICE_DAYS = Parameter("notice of a scheduled reduction", _REDUCTIONS, Dated(15))
REDUCTION_DAYS = Parameter("days of scheduled reductions in a period", _REDUCTIONS, Dated(14))
SITE_BASELINE_CAPS_ENERGY = Parameter(
    "whether a shared site's baseline caps emergency generation's energy",
    "III.13.7.2.5.4.1",
    Dated(False, end=date(2017, 6, 1)),
    Dated(True, start=date(2017, 6, 1)),
)

PENALTY_FACTOR = Parameter("penalty factor", _PENALTIES, Dated(Fraction("0.05")))
PENALTY_FACTOR_HOURS = Parameter("hours that the factor covers", _PENALTIES, Dated(5))
PENALTY_FACTOR_STEP = Parameter("factor for each further hour", _PENALTIES, Dated(Fraction("0.01")))
DAILY_CAP = Parameter("daily cap, of a year's payment", f"{_CAPS}(a)", Dated(Fraction("0.1")))
MONTHLY_CAP = Parameter("monthly cap, in months' payments", f"{_CAPS}(b)", Dated(Fraction("2.5")))
SHORT_OUTAGE_DAYS = Parameter("longest outage with one cap", f"{_CAPS}(b)", Dated(4))

POOR_PERIODS = Parameter("periods looked back over", _POOR, Dated(4))
POOR_SCORE = Parameter("poor annual score", _POOR, Dated(Fraction("0.4")))
POOR_SCORES = Parameter("number of poor scores", _POOR, Dated(3))
POOR_EVENTS = Parameter("number of failed events", _POOR, Dated(10))
RECOVERED_SCORE = Parameter("score for recovery", _POOR, Dated(Fraction("0.6")))
RECOVERED_PERIODS = Parameter("periods for recovery", _POOR, Dated(3))

HEAT_RATE = Parameter("proxy unit's heat rate, in MMBtu/MWh", _RENT, Dated(22))
OIL_MARKUP = Parameter("markup on oil", _RENT, Dated(Fraction("1.07")))
AVAILABILITY_FACTOR = Parameter("proxy unit's availability", _RENT, Dated(Fraction("0.95")))

RESERVE_MARGIN = Parameter(
    "reserve margin in a demand resource's Capacity Value",
    "III.13.7.1.5.1",
    Dated(Fraction("1.143"), end=date(2011, 6, 1)),
    Dated(Fraction("1.161"), date(2011, 6, 1), date(2012, 6, 1)),
    Dated(Fraction(1), start=date(2012, 6, 1)),
)
ON_PEAK_HOURS = Parameter(
    "Demand Resource On-Peak Hours, by hour ending",
    "I.2.2",
    Dated({Season.SUMMER: range(14, 18), Season.WINTER: range(18, 20)}),
)
SEASONAL_PEAK_SHARE = Parameter("share of the peak forecast", "I.2.2", Dated(Fraction("0.9")))
POOL_PLANNED_RIGHTS = Parameter(
    "rights for Pool Planned Units",
    "III.13.7.3.3.6",
    Dated(True, end=date(2041, 1, 1)),
    Dated(False, start=date(2041, 1, 1)),
)

CORRECTION_DAYS = Parameter("Correction Limit", "III.3.6.1", Dated(101))
METER_ERROR_DAYS = Parameter("Meter Data Error RBA Submission Limit", "I.2.2", Dated(30))
METER_NOTICE_DAYS = Parameter("business days for a notice of the error", "III.3.8(b)", Dated(3))
METERED_DATA_DAY = Parameter("first day too late for metered data", "III.3.8(d)", Dated(46))
PROFILED_DATA_DAY = Parameter("first day too late for profiled data", "III.3.8(d)", Dated(87))
TRADE_DATA_DAY = Parameter("first day too late for internal bilaterals", "III.3.8(d)", Dated(91))
METER_ERROR_MWH = Parameter("least Meter Data Error", "III.3.8(c)", Dated(mw(1_000)))
PEAK_ERROR_MW = Parameter("least error in a peak contribution", "III.3.8(c)", Dated(mw(5)))
DISPUTE_DAYS = Parameter("days in which a bill can be disputed", "III.3.7(e)", Dated(90))
