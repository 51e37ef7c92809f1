"""A stored qualification as a case: the ISO's tables, with the accepted filings laid over them."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from django.db.models import Sum

from market.calendar import HOUR, operating_day
from market.resources import BidKind, ResourceType
from market.rulebook import AUCTIONS
from market.series import Series
from market.tables import series_chunks
from market.units import Kilowatts
from qualification.loaders.de_list_bids import with_offered
from qualification.loaders.deactivations import add_eligibility
from qualification.loaders.filings import by_resource, with_history
from qualification.loaders.resources import relink_queues
from qualification.loaders.tables import current_figures, stored_tables
from qualification.models import ACCEPTED, Deposit, Qualification
from qualification.rules import inputs
from qualification.rules.calendar import Step
from qualification.rules.qualify import qualified_figures
from qualification.tables import TABLES, qualification_from
from qualification.tables.declarations import HOURLY_OUTPUT
from qualification.tables.filings.effects import Filed, effects_of
from qualification.tables.filings.fitting import fitted
from qualification.tables.filings.kinds import Kind
from registry import audit
from registry.frozen import FrozenCase
from registry.loaders.cleared import with_locks
from registry.loaders.history import latest
from registry.loaders.series import load_series
from registry.models import AuditEntry, ResourceProfile

Tables = dict[str, list[dict[str, Any]]]
POOR = "A Poorly Performing Resource may not take part in an auction (III.13.7.1.1.5)"


@dataclass(frozen=True)
class Assembled(FrozenCase):
    """A stored qualification as a case."""

    tables, rulebook = TABLES, AUCTIONS

    output_as_of: int
    """The audit entry as of which the hourly output is read."""

    @property
    def digest(self) -> str:
        return audit.digest([self.files, self.output_as_of])

    def case(self) -> inputs.Qualification:
        """Return the rules' inputs, after every check that a case gets."""
        case = qualification_from(self.read())
        return replace(case, output=self._output(case))

    def exported(self) -> dict[str, Any]:
        files, output = self.with_edition(), self.case().output
        if output is None:
            return files
        return {**files, f"{HOURLY_OUTPUT.name}.csv": series_chunks(HOURLY_OUTPUT, output)}

    def _output(self, case: inputs.Qualification) -> Series | None:
        names = [
            name
            for name, each in case.resources.items()
            if each.type is ResourceType.INTERMITTENT and name not in case.given
        ]
        series = load_series(HOURLY_OUTPUT.name, names, step=HOUR, as_of=self.output_as_of)
        return series if series.names else None


def period_case(qualification: Qualification) -> Assembled:
    """Return a period's case: as it was published, hourly output included, or else as it is."""
    if not qualification.published_at:
        return assemble(qualification)
    run = qualification.runs.filter(is_published=True).defer("result").latest("id")
    return Assembled(run.files, run.output_as_of)


def assemble(qualification: Qualification, *kinds: Kind) -> Assembled:
    """Return the ISO's tables with accepted filings applied: of every kind, or of those given.

    Call it in a snapshot or an operation.
    """
    accepted = qualification.filings.filter(status__in=ACCEPTED, kind__in=kinds or Kind)
    filed = with_offered(qualification, by_resource(with_history(accepted)))
    figures = dict(current_figures(qualification).values_list("resource", "qualified"))
    tables = _tables(qualification, filed, figures)
    # The figure that an owner is told leaves out what the resource borrows for winter.
    if borrowers := {
        row["resource"]
        for row in tables["composite_offers"]
        if filed.get(row["resource"], {}).keys() & {Kind.RETIREMENT, Kind.DE_LIST}
    }:
        figures |= _with_borrowing(_assembled(tables).case(), borrowers)
        tables = _tables(qualification, filed, figures)
    return _assembled(tables)


def _with_borrowing(case: inputs.Qualification, borrowers: set[str]) -> dict[str, Kilowatts]:
    """The borrowers' auction figures, apart from those that retire all that they can."""
    figures, _ = qualified_figures(case)
    retired = {
        bid.resource
        for bid in case.bids
        if bid.kind is BidKind.RETIREMENT and bid.mw <= case.resources[bid.resource].locked
    }
    return {code: figures[code].qualified for code in borrowers - retired}


def _tables(
    qualification: Qualification,
    filed: Mapping[str, Mapping[Kind, Filed]],
    figures: Mapping[str, Kilowatts],
) -> Tables:
    tables = {name: list(rows) for name, rows in stored_tables(qualification).items()}
    settings = tables["settings"][0]
    as_of = settings["as_of"] or operating_day(qualification.calendar[Step.FIGURES])
    tables["settings"] = [{**settings, "as_of": as_of}]
    tables["resources"] = with_locks(qualification.pk, tables["resources"])
    _lay_over(qualification, tables, filed, figures)
    _bar_poor_performers(tables)
    if qualification.is_prompt:
        add_eligibility(qualification.pk, tables)
    return tables


def _assembled(tables: Tables) -> Assembled:
    last = AuditEntry.objects.last()
    return Assembled.of({n: rows for n, rows in tables.items() if rows}, last.number if last else 0)


def _lay_over(
    qualification: Qualification,
    tables: Tables,
    filed: Mapping[str, Mapping[Kind, Filed]],
    figures: Mapping[str, Kilowatts],
) -> None:
    resources = {row["resource"]: row for row in tables["resources"]}
    # An identifier that was given up may be another sponsor's now, but its deposit is not.
    posted = Deposit.objects.filter(
        filing__qualification=qualification, filing__status__in=ACCEPTED
    ).values("filing")
    deposits = dict(posted.annotate(total=Sum("amount")).values_list("filing__resource", "total"))
    added: Tables = {name: [] for name in tables}
    for code, filings in sorted(filed.items()):
        effects = effects_of(filings, figures.get(code, 0), int(deposits.get(code, 0)))
        if code in resources or effects.rows["projects"]:
            resources[code] = {**resources.get(code, {}), **effects.terms}
            for name, rows in effects.rows.items():
                added[name] += rows
    relink_queues(qualification, resources)
    _drop_lapsed_loans(resources, added, filed)
    for name, rows in added.items():
        if replaced := {row["resource"] for row in rows}:
            tables[name] = [row for row in tables[name] if row["resource"] not in replaced] + rows
    curves = defaultdict(list)
    for row in tables["bids"]:
        curves[row["resource"]].append(row)
    for code in filed.keys() & figures.keys() & resources.keys():
        resources[code], curves[code] = fitted(resources[code], curves[code], figures[code])
    tables["bids"] = [row for curve in curves.values() for row in curve]
    tables["resources"] = list(resources.values())


def _bar_poor_performers(tables: Tables) -> None:
    """Set each Poorly Performing Resource's capacity to zero, and drop its bids.

    This overrides any challenge. What an earlier auction locked is still owed, so it stays.
    """
    marked = latest(ResourceProfile.objects.all(), "resource").filter(poorly_performing=True)
    poor = set(marked.values_list("resource__code", flat=True))
    poor &= {row["resource"] for row in tables["resources"]}
    projects = {row["resource"] for row in tables["projects"]}
    tables["projects"] = [
        {**row, "accepted_mw": 0} if row["resource"] in poor else row for row in tables["projects"]
    ]
    for name in ("adjustments", "bids", "bid_costs"):
        tables[name] = [row for row in tables[name] if row["resource"] not in poor]
    tables["adjustments"] += [
        {"resource": code, "summer_mw": 0, "winter_mw": 0, "reason": POOR}
        for code in sorted(poor - projects)
    ]


def _drop_lapsed_loans(
    resources: dict[str, dict[str, Any]], added: Tables, filed: Mapping[str, Mapping[Kind, Filed]]
) -> None:
    """Drop each composite offer whose lender has gone, or no longer consents."""

    def consents(row: Mapping[str, Any]) -> bool:
        lender = resources.get(row["winter_resource"])
        consent = filed.get(row["winter_resource"], {}).get(Kind.WINTER_CAPACITY)
        own = lender and lender["participant"] == resources[row["resource"]]["participant"]
        return bool(own or (lender and consent and consent.lends(row["resource"], row["mw"])))

    added["composite_offers"] = list(filter(consents, added["composite_offers"]))
