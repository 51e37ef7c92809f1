"""The parameters of CLAIM10 and CLAIM30. Each is looked up by the Monday that they serve."""

from datetime import date
from fractions import Fraction

from market.parameters import Dated, Parameter

_FACTOR, _CURE = "III.9.5.3.3", "III.9.5.3.4"

FACTOR_DISPATCHES = Parameter("dispatches in a performance factor", _FACTOR, Dated(10))
FACTOR_YEARS = Parameter("years for which a dispatch counts", _FACTOR, Dated(3))
AVAILABLE_MINUTES = Parameter("minutes that a resource must stay available", _FACTOR, Dated(60))
CHRONIC_SHARE = Parameter("share of a target that is a failure", _CURE, Dated(Fraction("0.6")))
CHRONIC_IN_A_ROW = Parameter("failures in a row that allow a restoration plan", _CURE, Dated(5))
CHRONIC_IN_ALL = Parameter("failures in ten that allow a restoration plan", _CURE, Dated(7))
AUDIT_BUSINESS_DAYS = Parameter("business days to begin an audit", "III.9.5.3.2(b)", Dated(5))

OPENINGS = {
    date(2018, 6, 1): (date(2018, 6, 27), date(2018, 7, 2)),
    date(2018, 10, 1): (date(2018, 10, 24), date(2018, 10, 29)),
}
"""An opening value's last day for a start-up, and the day it lapses (III.9.5.3.1(6))."""
