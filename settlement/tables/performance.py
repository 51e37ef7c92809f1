"""The tables of how resources performed."""

from market.positions.tables import SIGNED_MW
from market.tables import (
    MW,
    Choice,
    Column,
    Date,
    Fixed,
    Instant,
    Integer,
    Month,
    Name,
    Table,
    YesNo,
)
from market.tables.columns import (
    ENERGY_PRICE,
    MONEY,
    SIGNED_MONEY,
    optional,
    resource_column,
    zone_column,
)
from settlement.rules.inputs import Cause
from settlement.rules.readings import Excuse, State
from settlement.tables.supply import FINE_PLACES, PERIOD

COUNTED_A_KILOWATT = 10**FINE_PLACES
_HOUR = Column("hour_start", Instant(), "The start of the hour.")
_SPAN = (Column("start", Instant(), "When it began."), Column("end", Instant(), "When it ended."))
_MINUTES, _COUNT = Integer(0, 100_000), Integer(0, 10**6)

SHORTAGES = Table(
    "shortages",
    "Raw periods that meet a condition of III.13.7.1.1.1, before the length test and merging.",
    [
        zone_column("Where. It holds in the areas inside, so Rest-of-Pool is the system."),
        *_SPAN,
        optional(
            "cause",
            Choice(Cause),
            "The reserve whose penalty factor was active, or the procedure that was declared, to "
            "have the conditions tested. Blank if the period is known to meet one.",
        ),
    ],
    optional=True,
)
AVAILABILITY = Table(
    "availability",
    "Each generator and import with an obligation, in each hour of a Shortage Event.",
    [
        resource_column(),
        _HOUR,
        Column("available_mw", MW, "Blank to work it out from the state.", blank=True),
        optional(
            "state",
            Choice(State),
            "`offline` is ready but not dispatched. `excused` is held back by transmission, a "
            "denied self-schedule or a full interface.",
        ),
        optional("eco_max_mw", MW, "Its Economic Maximum Limit, or an import's offered MW."),
        optional("metered_mw", MW, "Its metered output."),
        optional("start_minutes", _MINUTES, "Its cold notification and start-up time."),
        optional("competitive", YesNo(), "Whether it was offered competitively.", False),
        optional("external_sales_mw", MW, "What it delivered to external sales.", 0),
        optional("planned_outage_mw", MW, "An exempt outage, within its allotted hours.", 0),
        optional("reserve_mw", MW, "Its offline reserve designations, if it supplements.", 0),
        optional("designated_mw", MW, "What it designated as supplemental for that day.", 0),
    ],
    key=["resource", "hour_start"],
    optional=True,
)
DEMAND_RESPONSE_HOURS = Table(
    "demand_response_hours",
    "For a Demand Response Capacity Resource with no row in `availability`: each of its parts.",
    [
        resource_column(),
        _HOUR,
        optional("part", Name(), "The Demand Response Resource, if it has several.", ""),
        Column("state", Choice(State), "`offline` is ready, but not reducing."),
        Column("maximum_reduction_mw", MW, "As offered or redeclared."),
        Column("audited_mw", MW, "Its Audited Demand Reduction."),
        Column("baseline_mw", MW, "Its adjusted Demand Response Baseline."),
        Column("actual_load_mw", MW, "Its load."),
        Column("offered_minutes", _MINUTES, "Its Offered Full Reduction Time."),
        Column("audited_minutes", _MINUTES, "Its Audited Full Reduction Time."),
        optional("reduction_mw", MW, "Its Real-Time Demand Reduction Obligation.", 0),
        optional("desired_mw", MW, "Its Desired Dispatch Point, with net supply.", 0),
        optional("dispatched_minutes", Integer(0, 60), "How long it was dispatched.", 0),
        optional("minimum_reduction_mw", MW, "As offered.", 0),
        optional("net_supply_mw", MW, "Net of any emergency generation not in `emergency_mw`.", 0),
        optional("net_supply_max_mw", MW, "Its net supply generators' economic maximum.", 0),
        optional("net_supply_min_mw", MW, "Their economic minimum.", 0),
        optional("adjustment_mw", MW, "Verified outages, and forced or scheduled reductions.", 0),
        optional("reserve_mw", MW, "Its offline reserve designations, if it supplements.", 0),
        optional("small_outage_mw", MW, "Planned outages of assets audited below 5 MW.", 0),
        optional("emergency_mw", MW, "Emergency generation at its net supply generators' site.", 0),
        optional("site_baseline_mw", MW, "That site's adjusted baseline. By default, its own."),
    ],
    key=["resource", "hour_start", "part"],
    optional=True,
)
SCHEDULED_REDUCTIONS = Table(
    "scheduled_reductions",
    "The period's shutdowns of demand response assets, beyond what `adjustment_mw` has.",
    [
        resource_column(),
        optional("part", Name(), "As in `demand_response_hours`.", ""),
        Column("asset", Name(), "The Demand Response Asset."),
        Column("first_day", Date(), "The first day."),
        Column("last_day", Date(), "The last, in the same commitment period."),
        Column("submitted_on", Date(), "When the ISO was told."),
        Column("mw", MW, "By how much its load is down."),
        Column("audited_mw", MW, "The asset's reduction in its latest seasonal audit."),
    ],
    optional=True,
)
SUPPLEMENTAL_BILATERALS = Table(
    "supplemental_bilaterals",
    "Approved Supplemental Availability Bilaterals.",
    [
        resource_column("The resource that gives.", "supplemental"),
        resource_column("The resource that receives.", "supplemented"),
        *_SPAN,
        Column("mw", MW, "How much."),
        optional(
            "counted_mw",
            Fixed(MW.places + FINE_PLACES, 0, MW.maximum * COUNTED_A_KILOWATT, unit="MW"),
            "In one participant's books: what it counted for, over hours in which it passed its "
            "test. A trade with another participant needs it.",
        ),
    ],
    optional=True,
)
FORCED_OUTAGES = Table(
    "forced_outages",
    "Outages that span two months. One of four days or less has one monthly cap.",
    [
        resource_column(),
        *_SPAN,
        optional(
            "next_annualized_payment",
            MONEY,
            "Its Annualized FCA Payment in the second month. Blank to work it out from "
            "`obligations`, which cannot be done for June.",
        ),
    ],
    optional=True,
)
CARRIED = Table(
    "carried",
    "Each resource's record in the period's earlier months. `--out` writes the next month's.",
    [
        resource_column(),
        optional("penalties", MONEY, "Its availability penalties, in dollars.", 0),
        optional("per_adjustments", SIGNED_MONEY, "Its Peak Energy Rent.", 0),
        optional("annualized_payment", MONEY, "Its Annualized FCA Payment last month.", 0),
        optional("outage_penalties", MONEY, "Last month's, from an outage that continues.", 0),
        optional("scored_hours", _COUNT, "The shortage hours in which it was scored.", 0),
        optional("score_total", Fixed(FINE_PLACES, 0, 10**12), "The sum of those scores.", 0),
        optional("failed_events", _COUNT, "The events in which it was not fully available.", 0),
    ],
    key=["resource"],
    optional=True,
)
PERFORMANCE_HISTORY = Table(
    "performance_history",
    "Earlier periods' scores, to find Poorly Performing Resources.",
    [
        resource_column(),
        Column("period", PERIOD, "The commitment period."),
        Column("score", Fixed(FINE_PLACES, 0, 10**FINE_PLACES), "Its annual score. 0.4 is 40%."),
        Column("failed_events", _COUNT, "The events in which it was not fully available."),
        optional("remedied", YesNo(), "Whether it has since shown the ISO a remedy.", False),
    ],
    key=["resource", "period"],
    optional=True,
)

IMPORT_HOURS = Table(
    "import_hours",
    "Imports' offers and deliveries. An hour with no row met its obligations.",
    [
        resource_column("The import."),
        _HOUR,
        Column("day_ahead_offered_mw", MW, "All that it offered day-ahead."),
        Column("real_time_offered_mw", MW, "All that it offered in real time."),
        Column("requested_mw", MW, "What the ISO asked for."),
        Column("delivered_mw", MW, "What arrived."),
        optional("planned_outage_mw", MW, "What was on an approved outage.", 0),
        optional("offer_price", ENERGY_PRICE, "Its highest price in $/MWh, if it is priced."),
        optional("new_york_day_ahead_price", ENERGY_PRICE, "At the source, for one from New York."),
        optional("new_york_real_time_price", ENERGY_PRICE, "Likewise."),
        optional("node_price", ENERGY_PRICE, "The real-time price at its external node."),
        optional("capacity_deficiency", YesNo(), "Whether a system-wide one was declared.", False),
        optional("exception", Choice(Excuse), "Why a failure to deliver is excused."),
    ],
    key=["resource", "hour_start"],
    optional=True,
)
OFFER_THRESHOLDS = Table(
    "offer_thresholds",
    "The offer threshold of each day with a priced import, and of the day before.",
    [Column("day", Date(), "The Operating Day."), Column("price", ENERGY_PRICE, "In $/MWh.")],
    key=["day"],
    optional=True,
)

DEMAND_REDUCTIONS = Table(
    "demand_reductions",
    "A month's measured Demand Reduction Value. It stands in for that month's hours.",
    [
        resource_column(),
        Column("month", Month(), "The month."),
        Column("mw", SIGNED_MW, "The reduction, before losses."),
        optional("net_supply_mw", MW, "The part beyond the customer's own load.", 0),
    ],
    key=["resource", "month"],
    optional=True,
)
DEMAND_HOURS = Table(
    "demand_hours",
    "Hourly reductions: in every peak hour for passive demand, or event hour for dispatched.",
    [
        resource_column(),
        _HOUR,
        Column("mw", SIGNED_MW, "The hour's average reduction or output, before losses."),
        optional(
            "net_supply_mw",
            SIGNED_MW,
            "A generator's output less the customer's own load. Negative if the load is greater.",
            0,
        ),
        optional("instructed_mw", MW, "What it was dispatched to. Blank outside an event."),
        optional(
            "due_minutes", Integer(1, 60), "For how long that was due, after its first 30.", 60
        ),
        optional("energy_price", ENERGY_PRICE, "The real-time price, to pay for its energy."),
        optional("already_paid_mw", MW, "What the energy market has already paid for.", 0),
        optional(
            "obligation_mw",
            SIGNED_MW,
            "Its obligation, for an hour before the months that are settled. Blank to take it "
            "from `obligations`.",
        ),
        optional(
            "site_baseline_mw",
            MW,
            "For emergency generation, the adjusted baseline of demand response at its site.",
        ),
    ],
    key=["resource", "hour_start"],
    optional=True,
)
DEMAND_AUDITS = Table(
    "demand_audits",
    "Audit values, for a month with no hours to measure.",
    [
        resource_column(),
        Column("month", Month(), "The month of the audit."),
        Column("mw", MW, "The sum of its assets' values, before losses."),
    ],
    key=["resource", "month"],
    optional=True,
)
