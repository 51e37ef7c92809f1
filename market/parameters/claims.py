"""The parameters of CLAIM10 and CLAIM30. Each is looked up by the Monday that they serve."""

from fractions import Fraction

from market.parameters import Dated, Parameter

_FACTOR, _CURE = "III.9.5.3.3", "III.9.5.3.4"

FACTOR_DISPATCHES = Parameter("dispatches in a performance factor", _FACTOR, Dated(10))
FACTOR_YEARS = Parameter("years for which a dispatch counts", _FACTOR, Dated(3))
AVAILABLE_MINUTES = Parameter("minutes that a resource must stay available", _FACTOR, Dated(60))
CHRONIC_SHARE = Parameter("share of a target that is a failure", _CURE, Dated(Fraction("0.6")))
CHRONIC_IN_A_ROW = Parameter("failures in a row that allow a restoration plan", _CURE, Dated(5))
CHRONIC_IN_ALL = Parameter("failures in ten that allow a restoration plan", _CURE, Dated(7))
