"""The tables of new projects, and the costs that the monitor reviews."""

from dataclasses import replace

from market.tables import MW, PRICE, Choice, Column, Date, Fixed, Integer, Table, YesNo
from market.tables.columns import MONEY, optional, resource_column
from qualification.rules.inputs import Backing, Certification, Milestone, SiteControl

RATE_PLACES = 6
RATE = Fixed(RATE_PLACES, 0, 9 * 10 ** (RATE_PLACES - 1))
_SOME_MW = replace(MW, minimum=1)

PROJECTS = Table(
    "projects",
    "The qualification packages of new resources.",
    [
        resource_column("A new resource whose `qualified_mw` is blank."),
        Column("summer_mw", MW, "The summer capacity claimed. For demand, before losses."),
        Column("winter_mw", MW, "The winter capacity claimed."),
        optional(
            "site_control",
            Choice(SiteControl),
            "How a generating project controls its site.",
            SiteControl.NONE,
        ),
        optional("queue_position", Integer(1, 10**6), "A lower one has the higher priority."),
        optional(
            "backing",
            Choice(Backing),
            "What an import builds. An ordinary one faces the pivotal supplier test.",
            Backing.ORDINARY,
        ),
        optional("requested_price", PRICE, "The lowest price at which it would stay in.", 0),
        optional("renewable_exemption", YesNo(), "Whether it elects the exemption.", False),
        optional(
            "certification",
            Choice(Certification),
            "Its Load-Side Relationship Certification.",
            Certification.NONE,
        ),
        optional("state_revenue", YesNo(), "Whether it expects revenue from a state.", False),
        optional("accepted_mw", MW, "The most that the ISO accepts, if it accepts only part."),
        optional("deposit", MONEY, "The financial assurance posted, in dollars.", 0),
        optional("no_incentive", YesNo(), "The monitor finds that no load would gain.", False),
        optional("documented", YesNo(), "The monitor finds its costs documented.", True),
    ],
    key=["resource"],
    optional=True,
)

MILESTONES = Table(
    "milestones",
    "Each project's critical path schedule.",
    [
        resource_column("The project."),
        Column("milestone", Choice(Milestone), "The step."),
        Column("due", Date(), "When it is to be reached."),
    ],
    key=["resource", "milestone"],
    optional=True,
)

PROJECT_COSTS = Table(
    "project_costs",
    "What the offer floor is worked out from, in constant dollars. All but capital are yearly.",
    [
        resource_column("The project."),
        Column("capital_cost", MONEY, "What it costs to build, in dollars."),
        Column("operating_cost", MONEY, "Fixed and variable costs, in dollars a year."),
        Column("market_revenue", MONEY, "Revenue from the markets, apart from capacity."),
        Column("discount_rate", RATE, "The real cost of capital after tax. 0.08 is 8%."),
        optional("tax_rate", RATE, "The rate of income tax.", 0),
        optional("inflation_rate", RATE, "It wears down the value of depreciation.", 0),
        optional(
            "depreciation_years", Integer(1, 60), "In a straight line. By default, the horizon."
        ),
        optional("horizon_years", Integer(1, 60), "By default, 20. For demand, the contract life."),
        optional("years_in_service", Integer(0, 60), "If it is already operating.", 0),
        optional("out_of_market_revenue", MONEY, "It is shown, and left out.", 0),
        optional(
            "regulated_revenue", MONEY, "From a regulated rate. It is replaced by the next.", 0
        ),
        optional(
            "estimated_energy_revenue", MONEY, "What that output would earn in the market.", 0
        ),
        optional("development_incentives", MONEY, "Broadly offered ones, which count.", 0),
        optional("avoided_customer_cost", MONEY, "What a demand resource saves customers.", 0),
        optional(
            "costs_for_mw",
            _SOME_MW,
            "If the dollar amounts are those of a part, its size, as in `accepted_mw`. "
            "By default, they are the whole project's.",
        ),
    ],
    key=["resource"],
    optional=True,
)

BID_COSTS = Table(
    "bid_costs",
    "The cost support of de-list bids, in dollars a year for the capacity that would leave.",
    [
        resource_column(),
        optional("going_forward_cost", MONEY, "What it would avoid by leaving, in dollars a year."),
        optional("inframarginal_rent", MONEY, "What it would earn in the other markets.", 0),
        optional("risk_premium", MONEY, "For the risks of an obligation.", 0),
        optional("opportunity_cost", MONEY, "What it gives up by staying, such as an export.", 0),
        optional("monitor_price", PRICE, "The monitor's price, in place of what the costs give."),
        optional(
            "costs_for_mw",
            _SOME_MW,
            "The capacity that the costs are for. By default, all that the priced pairs withdraw.",
        ),
    ],
    key=["resource"],
    optional=True,
)
