"""The parameters of the day-ahead and real-time markets. Each is looked up by its Operating Day."""

from datetime import time
from fractions import Fraction

from market.grid.terms import LMP_PLACES, MWH
from market.parameters import Dated, Parameter

DOLLAR = 10**LMP_PLACES
_PENALTY, _CAPS, _CONDUCT = "III.2.6.2(c)", "III.1.9.1.2", "III.A.8.1.1"


def _price(name: str, rule: str, dollars: int) -> Parameter[int]:
    return Parameter(name, rule, Dated(dollars * DOLLAR))


SPINNING_PENALTY = _price("penalty on ten-minute spinning reserve", _PENALTY, 50)
TEN_MINUTE_PENALTY = _price("penalty on ten-minute reserve", _PENALTY, 1_500)
MINIMUM_TOTAL_PENALTY = _price("penalty on minimum total reserve", _PENALTY, 1_000)
TOTAL_PENALTY = _price("penalty on total reserve", _PENALTY, 250)
FORECAST_PENALTY = _price("Forecast Energy Requirement Penalty Factor", "III.2.6.2(d)", 2_575)
ZONAL_PENALTY = _price("penalty on a Reserve Zone's reserve", "III.2.7A(c)", 250)
INTERFACE_PENALTY = _price("penalty on an interface's limit", "III.1.7.5", 10_000)
LINE_PENALTY = _price("penalty on any other transmission limit", "III.1.7.5", 30_000)
REAL_TIME_LIMIT_PENALTY = _price("penalty on a limit in real time", "III.1.7.5", 30_000)

ADJUSTED_OFFER_CAP = _price("cap on a fast-start unit's adjusted offer", "III.2.4", 2_000)
LEAST_RUN_MINUTES = Parameter("shortest run that a start is spread over", "III.2.4", Dated(15))
FAST_START_MINUTES = Parameter("longest fast-start run or down time", "III.2.4", Dated(60))

OFFER_FLOOR = _price("Energy Offer Floor", _CAPS, -150)
VERIFIED_ABOVE = _price("price above which an offer is verified", "III.1.9.1.1", 1_000)
OFFER_CAP = _price("cap on an offer after commitment", _CAPS, 2_000)
DEMAND_BID_CAP = _price("Demand Bid Cap", _CAPS, 2_000)
VIRTUAL_CAP = _price("Virtual Cap", _CAPS, 2_000)
EXTERNAL_CAP = _price("External Transaction Cap", _CAPS, 2_000)
LONGEST_MINIMUM_RUN = Parameter("longest Minimum Run Time", "III.1.10.1A(c)(iv)", Dated(24))
OFFER_DEADLINE = Parameter("deadline on the day before", "III.1.10.1A", Dated(time(10, 30)))
REOFFER_PERIOD_END = Parameter("end of the Re-Offer Period", "III.1.10.9(a)", Dated(time(14)))
REOFFER_MINUTES = Parameter(
    "minutes by which a re-offer leads its hour", "III.1.10.9(c)", Dated(30)
)
TRANSACTION_MINUTES = Parameter(
    "minutes by which a transaction's change leads its hour", "III.1.10.9(b)", Dated(60)
)
INTERFACE_BID_MINUTES = Parameter(
    "minutes by which an Interface Bid leads its hour", "III.1.10.7.A(b)", Dated(75)
)
FINAL_PRICE_BUSINESS_DAYS = Parameter("business days to final prices", "III.2.9A", Dated(5))
NOTICE_TIME = Parameter("deadline to call results provisional", "III.2.9B(a)", Dated(time(0, 1)))
CORRECTION_BUSINESS_DAYS = Parameter("business days to correct results", "III.2.9B(b)", Dated(3))
FILING_BUSINESS_DAYS = Parameter("business days for an emergency filing", "III.2.9B(b)", Dated(5))

NON_PERFORMANCE = Parameter("factor on the first contingency", "III.1.8.3", Dated(Fraction("1.2")))
SPINNING_SHARE = Parameter("spinning share of ten-minute", "III.1.8.3", Dated(Fraction("0.25")))
SECOND_SHARE = Parameter("share of the second contingency", "III.1.8.3", Dated(Fraction("0.5")))
REPLACEMENT_RESERVE = Parameter("replacement reserve", "III.1.8.3", Dated(160 * MWH))

STRIKE_ADDER = _price("strike above the expected price", "III.1.8.2(a)", 10)
CLOSE_OUT_CAP_PRICE = _price("least price in the close-out's cap", "III.A.8.2.1(b)", 100)
LEAST_CONDUCT_THRESHOLD = _price("least conduct threshold", _CONDUCT, 2)
CLOSE_OUT_MULTIPLE = Parameter("multiple of the close-out", _CONDUCT, Dated(Fraction(2)))
INPUT_COST_MULTIPLE = Parameter("multiple of the input cost", _CONDUCT, Dated(Fraction("1.5")))
IMPACT_MULTIPLE = Parameter("multiple of the median", "III.A.8.1.2", Dated(Fraction("1.5")))


def _withholding(name: str, part: str, share: str, mw: int) -> Parameter[tuple[Fraction, int]]:
    return Parameter(name, f"III.A.4.2.1({part})", Dated((Fraction(share), mw * MWH)))


RESOURCE_WITHHOLDING = _withholding("share and MW withheld of a resource", "a", "0.1", 100)
PORTFOLIO_WITHHOLDING = _withholding("share and MW withheld of a portfolio", "b", "0.05", 200)
ANCILLARY_WITHHOLDING = _withholding("share and MW of ancillary withheld", "c", "0.2", 100)
