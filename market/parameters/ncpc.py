"""The parameters of Net Commitment Period Compensation. Each is looked up by its Operating Day."""

from fractions import Fraction

from market.grid.terms import HUNDREDTHS, LMP_PLACES
from market.parameters import Dated, Parameter

HISTORY_DAYS = 7
"""How far back a day looks for a unit's last run. One offline for longer is cold."""

RUN_BEGINS_AT = Parameter(
    "share of the minimum at which a run begins", "III.F.1.1.2(e)", Dated(Fraction("0.75"))
)
NO_LOAD_TOLERANCE = Parameter(
    "share of the minimum that earns a whole No-Load Fee", "III.F.2.1.12", Dated(Fraction("0.9"))
)
SHORTAGE_OFFER_LIMIT = Parameter(
    "limit on an offer in a capacity shortage", "III.F.2.1.14(a)", Dated(1_000 * 10**LMP_PLACES)
)
LONGEST_TIME_TO_START = Parameter("longest Time to Start", "III.F.2.5.2", Dated(24 * HUNDREDTHS))
CLAIM_BUSINESS_DAYS = Parameter(
    "business days to claim for a Minimum Generation Emergency", "III.F.2.1.18(b)", Dated(20)
)
RECOVERY_REQUEST_DAYS = Parameter("days to ask for cost recovery", "III.A.15.1.1", Dated(20))
RECOVERY_FILING_DAYS = Parameter("days to file for cost recovery", "III.A.15.2", Dated(60))
