"""The tables that give existing resources their figures."""

from market.calendar import HOUR, Season
from market.tables import (
    MW,
    Choice,
    Column,
    Date,
    Fixed,
    Instant,
    Integer,
    Name,
    SeriesTable,
    Table,
    Text,
    YesNo,
)
from market.tables.columns import optional, resource_column, zone_column
from market.units import MW_PLACES, mw
from qualification.rules.inputs import AuditKind, RatedBy, Technology

RATINGS = Table(
    "ratings",
    "Seasonal Claimed Capability. For an intermittent resource it is the year's median output, "
    "and for a demand resource its reduction before losses.",
    [
        resource_column(),
        Column("season", Choice(Season), "Summer is June to September."),
        Column("year", Integer(1900, 2200), "The year of the rating. A winter takes its second."),
        Column("mw", MW, "It replaces a rating worked out from audits or output for that year."),
    ],
    key=["resource", "season", "year"],
    optional=True,
)

AUDITS = Table(
    "audits",
    "Claimed Capability Audits of generators and demand resources.",
    [
        resource_column(),
        Column(
            "kind",
            Choice(AuditKind),
            "An `excused` audit keeps the last value, when the weather allowed no audit.",
        ),
        Column("held_on", Date(), "The day of the audit."),
        Column(
            "mw",
            MW,
            "Mean net output or reduction, already normalised. If blank, from `audit_readings`.",
            blank=True,
        ),
        optional("season", Choice(Season), "Blank for an audit that establishes both."),
        optional("asset", Name(), "Which of the resource's assets, if it has several.", ""),
        optional("notified_on", Date(), "When the owner got the result. By default, that day."),
        optional("technology", Choice(Technology), "With `hours`, it checks the duration."),
        optional("hours", Integer(0, 24), "How long the audit lasted."),
        optional("temperature_f", Integer(-60, 130), "The mean ambient temperature, in °F."),
        optional(
            "in_window", YesNo(), "Whether it fell in a window that the ISO announced.", False
        ),
        optional("network_capability_mw", MW, "The most that an establishing audit can set."),
        optional("start", Instant(), "When it began. Needed for `audit_readings`."),
        optional("requested_on", Date(), "When its owner asked the ISO to call it."),
        optional("submitted_at", Instant(), "When its owner offered a past dispatch as the audit."),
        optional(
            "other_testing",
            YesNo(),
            "Whether a summer audit went with other required tests.",
            False,
        ),
    ],
    key=["resource", "asset", "kind", "season", "held_on"],
    optional=True,
)

AUDIT_READINGS = Table(
    "audit_readings",
    "Meter readings during audits: by hour for a generator, and by five minutes for demand.",
    [
        resource_column(),
        optional("asset", Name(), "As in `audits`.", ""),
        Column("start", Instant(), "The start of the hour or interval."),
        Column("mw", MW, "Net output or reduction, already normalised."),
    ],
    key=["resource", "asset", "start"],
    optional=True,
)

OPERATION = Table(
    "operation",
    "Existing resources that are net-metered, retire outside an auction, or stand idle.",
    [
        resource_column(),
        optional(
            "rated_by",
            Choice(RatedBy),
            "For a net-metered or special qualifying generator, what `hourly_output` has. It is "
            "`availability` if it elects to audit.",
        ),
        optional("retired_on", Date(), "The day of retirement that it gave the ISO."),
        optional("last_operated_on", Date(), "Its last day of commercial operation, if idle."),
        optional("repowering", YesNo(), "Whether it has an open application to repower.", False),
        optional("elected_on", Date(), "When it chose to retire though reliability needs it."),
    ],
    key=["resource"],
    optional=True,
)

HOURLY_OUTPUT = SeriesTable(
    "hourly_output",
    "Intermittent and net-metered resources' net output. Only the reliability hours are needed.",
    [
        resource_column(),
        Column("hour_start", Instant(), "The start of the hour."),
        Column("mwh", Fixed(MW_PLACES, -mw(100_000), mw(100_000)), "Its net output."),
    ],
    step=HOUR,
    optional=True,
)

SHORTAGE_HOURS = Table(
    "shortage_hours",
    "Hours with a Shortage Event, which are reliability hours too.",
    [
        zone_column("Where it was. Rest-of-Pool means the whole system."),
        Column("hour_start", Instant(), "The start of the hour."),
    ],
    key=["zone", "hour_start"],
    optional=True,
)

IMPORT_CONTRACTS = Table(
    "import_contracts",
    "The contracts behind imports. The resource's zone is their interface.",
    [
        resource_column("The import."),
        Column("contract", Name(), "The contract's name."),
        Column("mw", MW, "Its capacity."),
        Column("start", Date(), "Its first day."),
        Column("end", Date(), "The first day after it."),
        optional("grandfathered", YesNo(), "Whether it has priority on the interface.", False),
    ],
    key=["resource", "contract", "start"],
    optional=True,
)

ADJUSTMENTS = Table(
    "adjustments",
    "Figures that the ISO has set in place of the computed ones, as after a challenge.",
    [
        resource_column(),
        Column("summer_mw", MW, "Blank keeps the computed figure.", blank=True),
        Column("winter_mw", MW, "Blank keeps the computed figure.", blank=True),
        Column("reason", Text(), "Why."),
    ],
    key=["resource"],
    optional=True,
)
