"""The parameters of qualification. `docs/reference/readings.md` lists those not confirmed."""

from datetime import date
from fractions import Fraction

from market.calendar import Season
from market.parameters import Dated, Parameter
from market.units import mw

_NINTH_AUCTION = date(2018, 6, 1)

SMALLEST_RESOURCE = Parameter("smallest resource", "III.13.1", Dated(mw("0.1")))
IDLE_YEARS = Parameter("years idle that retire a resource", "III.13.2.5.2.5.3(d)", Dated(3))
RATING_YEARS = Parameter("number of ratings counted", "III.13.1.2.2.1", Dated(5))
RATING_MONTHS = Parameter(
    "month in which a rating is taken",
    "III.13.1.2.2.1",
    Dated({Season.SUMMER: 10, Season.WINTER: 6}),
)
RATING_BUSINESS_DAY = Parameter("business day on which it is taken", "III.13.1.2.2.1", Dated(5))
RELIABILITY_HOURS = Parameter(
    "reliability hours, by hour ending",
    "III.13.1.2.2.2",
    Dated({Season.SUMMER: range(14, 19), Season.WINTER: range(18, 20)}),
)
DECREASE_SHARE = Parameter("significant share", "III.13.1.2.2.4", Dated(Fraction("0.2")))
DECREASE_MW = Parameter("significant decrease", "III.13.1.2.2.4", Dated(mw(40)))
AVOIDED_LOSS_FACTOR = Parameter("avoided loss factor", "III.13.7.1.5.1", Dated(Fraction("1.08")))
PAIRS_IN_A_BID = Parameter("limit on pairs in a de-list bid", "III.13.1.2.3", Dated(5))

REACTIVE_AUDIT_YEARS = Parameter("years between reactive audits", "III.1.5.3(g)", Dated(5))
REACTIVE_AUDIT_MVA = Parameter(
    "MVA above which reactive power is audited", "III.1.5.3(b)", Dated(20)
)
REACTIVE_AUDIT_KV = Parameter("kV from which reactive power is audited", "III.1.5.3(b)", Dated(100))
SUMMER_AUDIT_DEGREES = Parameter("least summer audit temperature", "III.1.5.1.3(d)", Dated(80))
WINTER_AUDIT_DEGREES = Parameter("greatest winter audit temperature", "III.1.5.1.3(e)", Dated(32))
CALLED_AUDIT_HOURS = Parameter(
    "hours of a weekday between which the ISO calls an audit", "III.1.5.1.2(f)", Dated((8, 22))
)
OTHER_TESTING_HOURS = Parameter(
    "hours between which an audit may go with other testing", "III.1.5.1.3(n)", Dated((7, 23))
)
OTHER_TESTING_YEARS = Parameter(
    "demonstration years in which one audit may go with other testing", "III.1.5.1.3(n)", Dated(3)
)
AUDIT_BUSINESS_DAYS = Parameter(
    "business days to call a requested audit, or submit a past one", "III.1.5.1.3(f)", Dated(5)
)
RETIREMENT_ELECTION_DAYS = Parameter(
    "days before the auction to retire against a hold", "III.13.2.5.2.5.3(a)(iii)", Dated(15)
)
AUDIT_YEARS = Parameter(
    "demonstration years for which a seasonal audit holds",
    "III.1.5.1.3(d), (e)",
    Dated({Season.SUMMER: 1, Season.WINTER: 3}),
)
AUDIT_HOURS = Parameter(
    "hours of an establishing and of a seasonal audit",
    "III.1.5.1.2(h), III.1.5.1.3(j)",
    Dated(
        {
            "steam": (4, 2),
            "combined_cycle": (4, 2),
            "coal_gasification": (4, 2),
            "fluidized_bed": (4, 2),
            "gas_turbine": (1, 1),
            "internal_combustion": (1, 1),
            "hydro": (2, 2),
            "fuel_cell": (2, 1),
            "storage": (2, 2),
        }
    ),
)

DEPOSIT_CENTS_PER_KW = Parameter("FCM Deposit", "III.13.1.9.1", Dated(200))
RENEWABLE_ALLOWANCE = Parameter(
    "renewable exemption in one auction",
    "III.13.1.1.2.10",
    Dated(0, end=_NINTH_AUCTION),
    Dated(mw(200), start=_NINTH_AUCTION),
)
RENEWABLE_CAP = Parameter("renewable exemption with carry-over", "III.13.1.1.2.10", Dated(mw(600)))
UNREVIEWED_SIZE = Parameter("size exempt from review", "III.A.21.1.1", Dated(mw(5)))
CASH_FLOW_YEARS = Parameter("default horizon of the cash flow", "III.A.21.3", Dated(20))

DAYS_BEFORE_THE_AUCTION = Parameter(
    "default calendar, in days before the auction",
    "III.13.1.10",
    Dated(
        {
            "interest_opens": 349,
            "interest_closes": 335,
            "figures": 276,
            "challenges": 255,
            "de_list_bids": 245,
            "packages": 230,
            "determinations": 127,
            "deposits": 122,
            "designations": 122,
            "retirements": 120,
            "results": 7,
        }
    ),
)
DAYS_BEFORE_THE_PROMPT_AUCTION = Parameter(
    "default calendar, in days before the prompt auction",
    "III.15",
    Dated(
        {
            "interest_opens": 210,
            "figures": 180,
            "interest_closes": 165,
            "challenges": 150,
            "packages": 90,
            "determinations": 45,
            "designations": 30,
            "results": 14,
        }
    ),
)
"""Our own spacing, since the prompt auction is only recalled. Staff can move each step."""
