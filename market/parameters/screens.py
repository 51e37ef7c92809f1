"""The thresholds of the market monitor's screens. Each is looked up by its Operating Day."""

from fractions import Fraction

from market.parameters import Dated, Parameter

LEAST_OUTPUT = Parameter("least share of a Dispatch Rate", "III.A.4.2.1(d)", Dated(Fraction("0.9")))
DEVIATION_DAYS = Parameter("days over which LMPs are compared", "III.A.11.2.1", Dated(28))
MOST_DEVIATION = Parameter("average deviation of LMPs", "III.A.11.3", Dated(Fraction("0.1")))
VIRTUAL_LIMIT_MONTHS = Parameter("months of a limit on virtual bids", "III.A.11.3(iii)", Dated(6))
