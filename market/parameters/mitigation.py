"""The parameters of Supply Offer mitigation. Each is looked up by its Operating Day."""

from fractions import Fraction

from market.grid.terms import HUNDREDTHS
from market.parameters import Dated, Parameter
from market.parameters.dasi import DOLLAR

Threshold = Parameter[tuple[Fraction, int | None]]
"""A share and any price, of which the lower applies."""


def _threshold(name: str, rule: str, share: str, dollars: int) -> Threshold:
    return Parameter(name, rule, Dated((Fraction(share), dollars * DOLLAR)))


def _ratio(name: str, rule: str, ratio: str) -> Parameter[Fraction]:
    return Parameter(name, rule, Dated(Fraction(ratio)))


CONSTRAINED_AREA = Parameter("day-ahead LMP above the Hub's", "III.A.5.2.2", Dated(25 * DOLLAR))
GENERAL_EXEMPT_BELOW = Parameter("least price tested", "III.A.5.5.1.2", Dated(25 * DOLLAR))
GENERAL_CONDUCT = _threshold("general threshold conduct", "III.A.5.5.1.2", "3", 100)
GENERAL_IMPACT = _threshold("general threshold impact", "III.A.5.5.1.3", "2", 100)
CONSTRAINED_CONDUCT = _threshold("constrained area conduct", "III.A.5.5.2.2", "0.5", 25)
CONSTRAINED_IMPACT = _threshold("constrained area impact", "III.A.5.5.2.3", "0.5", 25)
MANUAL_CONDUCT: Threshold = Parameter(
    "manual dispatch conduct", "III.A.5.5.3.2", Dated((Fraction("0.1"), None))
)
GENERAL_COMMITMENT = _ratio("general threshold commitment", "III.A.5.5.4.2", "3")
CONSTRAINED_COMMITMENT = _ratio("constrained area commitment", "III.A.5.5.5.2", "1.25")
RELIABILITY_COMMITMENT = _ratio("reliability commitment", "III.A.5.5.6.2", "1.1")
FEE_CONDUCT = _ratio("fee conduct", "III.A.5.5.7.2", "3")

TIME_THRESHOLD = Parameter("time-based parameter", "III.A.6.1", Dated(2 * HUNDREDTHS))
TIMES_THRESHOLD = Parameter("time-based parameters together", "III.A.6.1", Dated(6 * HUNDREDTHS))
MOST_FEE = _ratio("most that a fee may be offered at", "III.A.6.2", "3")
MINIMUM_THRESHOLD = _ratio("minimum value", "III.A.6.3", "2")
MAXIMUM_THRESHOLD = _ratio("maximum value", "III.A.6.3", "0.5")

HISTORY_DAYS = Parameter("days of history", "III.A.7.3", Dated(90))
LOWEST_PRICED = _ratio("share of the hours dispatched", "III.A.7.4", "0.25")
OUT_OF_MERIT = _ratio("share of the hours on flagged days", "III.A.7.2.2(d)", "0.5")
ON_PEAK_HOURS = Parameter("on-peak hours, by their start", "III.A.7.4", Dated(range(7, 23)))
"""Recalled: the text does not define them."""

CHARGING_WINDOW = Parameter("first hours in which a store charges", "III.A.8.2.2(b)", Dated(8))
CHARGING_HOURS = Parameter("cheapest of those hours", "III.A.8.2.2(b)", Dated(3))
"""Both are from the ISO's filing, since the text gives no method."""
LEAST_FUEL_RISE = Parameter(
    "share or price by which a submitted fuel price must pass the index",
    "III.A.3.4(a)(iii)",
    Dated((Fraction("0.1"), 2_500)),
)
