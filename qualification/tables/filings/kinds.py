"""The kinds of filing: their sections, their windows and what staff may add to them."""

from dataclasses import dataclass, replace
from enum import StrEnum

from market.rulebook import DESCENDING_CLOCK, PROMPT_AUCTION, Edition, Part
from market.tables import MW, Choice, Column, Date, Name, Table, Text
from market.tables.columns import columns_of, optional
from qualification.rules.calendar import Step
from qualification.tables import declarations as case


class Kind(StrEnum):
    SHOW_OF_INTEREST = "show_of_interest"
    PACKAGE = "package"
    PROGRESS = "progress"
    CHALLENGE = "challenge"
    DE_LIST = "de_list"
    RETIREMENT = "retirement"
    DEACTIVATION = "deactivation"
    SELF_SUPPLY = "self_supply"
    COMPOSITE = "composite"
    WINTER_CAPACITY = "winter_capacity"

    @property
    def form(self) -> "Form":
        return FORMS[self]

    @property
    def label(self) -> str:
        return FORMS[self].label

    @property
    def is_for_projects(self) -> bool:
        return self in (Kind.SHOW_OF_INTEREST, Kind.PACKAGE, Kind.PROGRESS)

    def is_in(self, edition: Edition) -> bool:
        """Whether an edition of the rules has this kind of filing."""
        return self.form.part in (None, *edition.parts)


class DeListKind(StrEnum):
    STATIC = "static"
    PERMANENT = "permanent"
    EXPORT = "export"
    ADMINISTRATIVE_EXPORT = "administrative_export"


@dataclass(frozen=True)
class Section:
    """A table without its resource column. One that is `optional` may have no rows."""

    table: Table
    label: str
    most_rows: int = 1

    @property
    def name(self) -> str:
        return self.table.name


@dataclass(frozen=True)
class Form:
    label: str
    summary: str
    sections: tuple[Section, ...]
    closes: Step | None
    """None if it can be filed at any time."""
    in_part: Table | None = None
    """What a reviewer gives to accept it in part."""
    review: Table | None = None
    """What the monitor may find or set."""
    part: Part | None = None
    """The part of the rules that it belongs to, if some editions lack it."""

    @property
    def all_sections(self) -> tuple[Section, ...]:
        """Its own sections, and the answer that a filing of any kind may have."""
        return (*self.sections, ANSWER)


def _section(
    name: str, label: str, *columns: Column, rows: int = 1, key: str = "", needed: bool = True
) -> Section:
    keys = [key] if key else []
    return Section(Table(name, f"{label}.", columns, key=keys, optional=not needed), label, rows)


def _most(doc: str) -> Table:
    return Table("terms", "What is accepted.", [Column("accepted_mw", MW, doc)])


def _after_resource(table: Table, *without: str) -> list[Column]:
    return columns_of(table, *(c.name for c in table.columns[1:] if c.name not in without))


ANSWER = _section(
    "answer",
    "Answer to the ISO's question",
    optional("answer", Text(), "It goes to the reviewer with this revision."),
    needed=False,
)
_STAFF = ("accepted_mw", "deposit", "no_incentive", "documented")
ELECTIONS = (
    *("eco_min_mw", "rationable", "rationing_minimum_mw"),
    *("price_lock_periods", "replaces", "yields_to"),
)
_COSTS = _after_resource(case.PROJECT_COSTS, "costs_for_mw")
_BID_COSTS = _after_resource(case.BID_COSTS, "monitor_price", "costs_for_mw")
_SEASONS = (
    Column("summer_mw", MW, "The summer figure."),
    Column("winter_mw", MW, "The winter figure."),
)


def _replacing(costs: list[Column]) -> list[Column]:
    """The monitor's own costs, any of which may be blank, and the capacity that they are for."""
    size = replace(
        columns_of(case.BID_COSTS, "costs_for_mw")[0],
        doc="The capacity that your dollar amounts are for. By default, all that was filed.",
    )
    return [*(replace(column, optional=True, default=None) for column in costs), size]


_BID_REVIEW = Table(
    "terms",
    "The monitor's findings. A cost that is given replaces the owner's.",
    [*columns_of(case.BID_COSTS, "monitor_price"), *_replacing(_BID_COSTS)],
)
_OFFER_REVIEW = Table(
    "terms",
    "The monitor's findings. A cost that is given replaces the sponsor's.",
    [
        *columns_of(case.PROJECTS, "documented", "no_incentive"),
        replace(
            columns_of(case.PROJECTS, "documented")[0],
            name="certified",
            doc="Whether its certification, if it has one, is accepted.",
        ),
        *_replacing(_COSTS),
    ],
)

FORMS = {
    Kind.SHOW_OF_INTEREST: Form(
        "Show of interest",
        "The first step for a new project. Once it is accepted, the package can follow.",
        (
            _section(
                "interest",
                "The project",
                Column("name", Name(), "A name for people."),
                *columns_of(case.RESOURCES, "type", "zone"),
                Column("summer_mw", MW, "The most that the package will claim for summer."),
                Column("commercial_operation", Date(), "When it is expected to operate."),
            ),
        ),
        Step.INTEREST_CLOSES,
    ),
    Kind.PACKAGE: Form(
        "Qualification package",
        "A project's capacity, site, schedule, elections and costs.",
        (
            _section("project", "The project", *_after_resource(case.PROJECTS, *_STAFF)),
            _section(
                "elections", "Elections", *columns_of(case.RESOURCES, *ELECTIONS), needed=False
            ),
            _section(
                "milestones",
                "Critical path schedule",
                *_after_resource(case.MILESTONES),
                rows=8,
                key="milestone",
                needed=False,
            ),
            _section("project_costs", "Costs, for the offer floor", *_COSTS, needed=False),
        ),
        Step.PACKAGES,
        _most("The most that qualifies, in either season."),
        _OFFER_REVIEW,
    ),
    Kind.PROGRESS: Form(
        "Progress report",
        "Milestones that a project has reached, or now expects on another day.",
        (
            _section(
                "progress",
                "Milestones",
                *columns_of(case.MILESTONES, "milestone"),
                optional("expected", Date(), "When it is now expected."),
                optional("achieved", Date(), "When it was reached."),
                rows=8,
                key="milestone",
            ),
        ),
        None,
    ),
    Kind.CHALLENGE: Form(
        "Challenge",
        "Ask the ISO to change an existing resource's figures.",
        (_section("challenge", "The right figures", *_SEASONS, Column("grounds", Text(), "Why.")),),
        Step.CHALLENGES,
        Table("terms", "What is accepted.", _SEASONS),
    ),
    Kind.DE_LIST: Form(
        "De-list bid",
        "A static, permanent, export or administrative export bid, with its cost support.",
        (
            _section(
                "pairs",
                "Prices and quantities",
                Column("kind", Choice(DeListKind), "The kind of bid."),
                replace(
                    columns_of(case.BIDS, "price")[0],
                    doc="In $/kW-month. An administrative export has none.",
                ),
                *columns_of(case.BIDS, "mw", "interface"),
                rows=5,
            ),
            _section(
                "elections", "Elections", *columns_of(case.RESOURCES, "rationable"), needed=False
            ),
            _section("bid_costs", "Cost support", *_BID_COSTS, needed=False),
        ),
        Step.DE_LIST_BIDS,
        _most("The most that may leave."),
        _BID_REVIEW,
        part=DESCENDING_CLOCK,
    ),
    Kind.RETIREMENT: Form(
        "Retirement request",
        "Leave the market for good, whatever the price.",
        (_section("retirement", "What retires", Column("mw", MW, "The capacity that retires.")),),
        Step.RETIREMENTS,
        _most("The most that may retire."),
        part=DESCENDING_CLOCK,
    ),
    Kind.DEACTIVATION: Form(
        "Deactivation notice",
        "Take a whole resource out of the market for good, at least a year from today. It takes no "
        "part in a period that ends after that day. Once accepted, the notice is binding.",
        (
            _section(
                "deactivation",
                "When it leaves",
                Column("deactivates_on", Date(), "Its first day out of service."),
            ),
        ),
        None,
        part=PROMPT_AUCTION,
    ),
    Kind.SELF_SUPPLY: Form(
        "Self-supply designation",
        "Meet your load or another's. It stays in at any price above any floor, and is not paid.",
        (
            _section(
                "self_supply",
                "What is designated",
                Column("mw", MW, "The capacity."),
                optional(
                    "load_entity", Name(), "The participant whose load it serves, if not you."
                ),
            ),
        ),
        Step.DESIGNATIONS,
        _most("The most that is designated."),
    ),
    Kind.COMPOSITE: Form(
        "Composite offer",
        "Make up a resource's summer figure with others' spare winter capacity.",
        (
            _section(
                "lenders",
                "Winter capacity",
                *_after_resource(case.COMPOSITE_OFFERS),
                rows=5,
                key="winter_resource",
            ),
        ),
        Step.DESIGNATIONS,
    ),
    Kind.WINTER_CAPACITY: Form(
        "Consent to lend",
        "Let another participant's composite offer use this resource's winter capacity.",
        (
            _section(
                "borrowers",
                "Who may borrow",
                Column("summer_resource", Name(), "The resource that borrows."),
                Column("mw", MW, "The most that it may borrow."),
                rows=5,
                key="summer_resource",
            ),
        ),
        Step.DESIGNATIONS,
    ),
}
