"""The tables of a claims case, and how they become the rule's inputs."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from datetime import UTC, date, datetime

from energy.rules.claims import POINTS, Cause, Point, Startup, monday_of
from market.faults import Fault
from market.grid.tables import LMP
from market.parameters.claims import OPENINGS
from market.rulebook import ENERGY
from market.tables import (
    Case,
    Choice,
    Column,
    Date,
    Fixed,
    Instant,
    Integer,
    Name,
    Row,
    Settings,
    Table,
    YesNo,
)
from market.tables.columns import optional
from market.tables.editions import rules_setting

_MW, _MINUTES = Fixed(3, 0, 10**7, unit="MW"), Integer(0, 10**6)


def _point(n: int) -> list[Column]:
    """The columns of a `Point`, in its order."""
    return [
        Column(f"output{n}_mw", _MW, f"Its output or demand reduction after {n} minutes."),
        Column(f"lowest_desired{n}_mw", _MW, "Its lowest Desired Dispatch Point until then."),
        Column(f"highest_desired{n}_mw", _MW, "Its highest."),
        Column(f"offered_claim{n}_mw", _MW, f"Its Offered CLAIM{n}."),
        optional(f"claim{n}_mw", _MW, f"Its CLAIM{n} then. By default, what earlier rows give."),
    ]


_POINTS = {minutes: _point(minutes) for minutes in POINTS}
SETTINGS = Settings(
    "Which week.",
    [
        Column("effective", Date(), "The Monday on which the values take effect."),
        rules_setting(ENERGY),
    ],
)
STARTUPS = Table(
    "startups",
    "Each initial electronic startup Dispatch Instruction, and what followed.",
    [
        Column("asset", Name(), "The generator or Demand Response Resource."),
        Column("instructed_at", Instant(), "When it received the instruction."),
        optional(
            "cause",
            Choice(Cause),
            "A `restoration_audit` follows a restoration plan that the ISO accepted. A "
            "`capability_audit` is to establish claimed capability, or a Seasonal DR Audit.",
            Cause.ISO,
        ),
        Column("eco_min_mw", _MW, "Its Economic Minimum Limit or Minimum Reduction."),
        *(column for columns in _POINTS.values() for column in columns),
        optional("unavailable_after", _MINUTES, "Minutes until it became unavailable, if it did."),
        optional("shut_down_after", _MINUTES, "Minutes until it shut down as instructed."),
        optional("eco_min_price", LMP, "The highest price of its blocks up to that minimum."),
        optional(
            "below_cost_threshold",
            YesNo(),
            "Whether the ISO found its real-time cost too far below its day-ahead offer.",
            False,
        ),
    ],
    key=["asset", "instructed_at"],
)
REQUESTS = Table(
    "audit_requests",
    "Participants' requests for a CLAIM10 or CLAIM30 audit, without those that they cancelled.",
    [Column("asset", Name(), "The resource."), Column("requested_at", Instant(), "When it came.")],
    key=["asset", "requested_at"],
    optional=True,
)
OPENING = Table(
    "opening_claims",
    "What demand response showed in its audits of 2017, which was its first CLAIM30.",
    [
        Column("asset", Name(), "The Demand Response Resource."),
        Column("part", Name(), "One of its Demand Response Assets."),
        Column("start", Date(), "1 June 2018 for a summer audit, or 1 October for a winter one."),
        Column("mw", _MW, "Its 30-minute capability."),
    ],
    key=["part", "start"],
    optional=True,
)
TABLES = (SETTINGS, STARTUPS, REQUESTS, OPENING)


def startups_from(case: Case) -> tuple[date, dict[str, list[Startup]]]:
    """Return the Monday and each asset's start-ups, or raise `Refusal` with the case's faults."""
    monday = case.settings["effective"]
    if monday and monday != monday_of(monday) and monday not in OPENINGS:
        message = f"this must be a Monday, such as {monday_of(monday)}"
        case.faults.append(case.settings.fault("effective", message, "III.9.5.3.1(4)"))
    case.faults += [fault for row in case.rows(STARTUPS) if row.ok for fault in _faults(row)]
    for row in (row for row in case.rows(OPENING) if row.ok and row["start"] not in OPENINGS):
        message = f"this must be {' or '.join(map(str, OPENINGS))}"
        case.faults.append(row.fault("start", message, "III.9.5.3.1(6)"))
    case.raise_faults()
    named = (row["asset"] for table in (OPENING, REQUESTS) for row in case.rows(table))
    found: dict[str, list[Startup]] = defaultdict(list, {name: [] for name in named})
    for row in case.rows(STARTUPS):
        points = {n: Point(*(row[c.name] for c in columns)) for n, columns in _POINTS.items()}
        at, rest = row["instructed_at"].astimezone(UTC), Startup._field_defaults
        startup = Startup(at, row["cause"], row["eco_min_mw"], points, **{n: row[n] for n in rest})
        found[row["asset"]].append(startup)
    return monday, dict(sorted(found.items()))


def openings_from(case: Case) -> dict[str, Counter[date]]:
    """Return each resource's opening capabilities: the sum of its assets', by start."""
    found: dict[str, Counter[date]] = defaultdict(Counter)
    for row in case.rows(OPENING):
        found[row["asset"]][row["start"]] += row["mw"]
    return found


def requests_from(case: Case) -> dict[str, list[datetime]]:
    """Return the times of each resource's requests for an audit."""
    found = defaultdict(list)
    for row in case.rows(REQUESTS):
        found[row["asset"]].append(row["requested_at"].astimezone(UTC))
    return found


def _faults(row: Row) -> Iterator[Fault]:
    for minutes in POINTS:
        low, high = f"lowest_desired{minutes}_mw", f"highest_desired{minutes}_mw"
        if row[low] > row[high]:
            yield row.fault(low, f"this is above {high}")
