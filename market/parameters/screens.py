"""The thresholds of the market monitor's screens. Each is looked up by its Operating Day."""

from datetime import time
from fractions import Fraction

from market.parameters import Dated, Parameter

LEAST_OUTPUT = Parameter("least share of a Dispatch Rate", "III.A.4.2.1(d)", Dated(Fraction("0.9")))
DEVIATION_DAYS = Parameter("days over which LMPs are compared", "III.A.11.2.1", Dated(28))
MOST_DEVIATION = Parameter("average deviation of LMPs", "III.A.11.3", Dated(Fraction("0.1")))
VIRTUAL_LIMIT_MONTHS = Parameter("months of a limit on virtual bids", "III.A.11.3(iii)", Dated(6))
NEAR_SHARE = Parameter("share of energy on a right's path", "III.A.12", Dated(Fraction("0.75")))
BAR_DELAY = Parameter("days from an incident to its bar", "III.A.3.4(c)", Dated(14))
BAR_MONTHS = Parameter("months of a first bar, and of a later", "III.A.3.4(c)", Dated((2, 6)))
INCIDENT_MONTHS = Parameter("months in which incidents add up", "III.A.3.4(c)", Dated(12))
DUAL_FUEL_RATIO = Parameter("ratio of two fuels' prices", "III.A.3.2", Dated(Fraction("1.75")))
EVIDENCE_DAYS = Parameter("business days for evidence of the fuel", "III.A.3.2", Dated(5))
CONSULTATION_DAYS = Parameter("business days before the Operating Day", "III.A.3", Dated(2))
MONITOR_HOURS = Parameter("hours for a request", "III.A.3.1(d)", Dated((time(8), time(17))))
REQUEST_MINUTES = Parameter(
    "lead on a market's close, and an hour's", "III.A.3.1(d)", Dated((30, 60))
)
