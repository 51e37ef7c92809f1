"""The parameters of energy settlement. Each is looked up by its Operating Day."""

from datetime import time
from fractions import Fraction

from market.grid.terms import MWH
from market.parameters import Dated, Parameter

_FLAT, _OVERUSE = "III.3.2.1.1(c)(i)", "III.3.2.2(d)"

FLAT_PROFILE_SHARE = Parameter("telemetry's error as a share", _FLAT, Dated(Fraction("0.2")))
FLAT_PROFILE_MW = Parameter("telemetry's error", _FLAT, Dated(10 * MWH))
OVERUSE_SHARE = Parameter("share of hours with a flat profile", _OVERUSE, Dated(Fraction("0.2")))
OVERUSE_HOURS = Parameter("hours online", _OVERUSE, Dated(50))
DISTRIBUTION_LOSS_FACTOR = Parameter(
    "avoided peak distribution losses", "III.3.2.1(a)(1)(iii)", Dated(Fraction("1.055"))
)
DEVIATION_SHARE = Parameter(
    "deviation that is ignored, as a share", "III.3.2.6", Dated(Fraction("0.05"))
)
DEVIATION_MWH = Parameter("deviation that is ignored", "III.3.2.6", Dated(5 * MWH))
FOLLOWING_TOLERANCE = Parameter("tolerance on dispatch", "III.F.2.1.7(a)", Dated(Fraction("0.1")))
ON_PEAK_HOURS = Parameter(
    "on-peak hours of a right, by hour ending", "M-28, 6.1", Dated(range(8, 24))
)

# Assumed: the text at hand has lost the items of 12.3.2 that give these two.
READING_BUSINESS_DAYS = Parameter("business days for a first reading", "M-28, 12.3.2", Dated(2))
READING_TIME = Parameter("time of that deadline", "M-28, 12.3.2", Dated(time(13)))
LOSS_DATA_TIME = Parameter(
    "time for loss data, on the next business day", "M-28, 12.3.2", Dated(time(8))
)
LATEST_READING_DAYS = Parameter("most business days after late loss data", "M-28, 12.3.2", Dated(3))
LATEST_READING_TIME = Parameter("time of that latest deadline", "M-28, 12.3.2", Dated(time(17)))
METERED_CORRECTION_DAYS = Parameter(
    "days to correct a directly metered asset", "M-28, 9.1", Dated(65)
)
PROFILED_CORRECTION_DAYS = Parameter("days to correct a profiled load", "M-28, 9.1", Dated(85))
DEMAND_CORRECTION_DAYS = Parameter("days to correct demand response", "M-28, 9.1", Dated(70))
CORRECTION_TIME = Parameter("time of those deadlines", "M-28, 9.1", Dated(time(17)))

# Assumed: 3.1.2 gives these for trades of capacity load, and none for those of energy.
TRADE_BUSINESS_DAYS = Parameter("business days for an internal bilateral", "M-28, 3.1.2", Dated(2))
TRADE_TIME = Parameter("time of an internal bilateral's deadline", "M-28, 3.1.2", Dated(time(12)))
