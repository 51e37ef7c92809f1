"""What a user can see of the day-ahead market."""

import json
from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date
from functools import lru_cache
from typing import Any, NamedTuple

from django.db.models import Max, Q, QuerySet
from django.http import Http404
from django.utils import timezone

from dasi.loaders.cases import current_runs, latest_parts, own_scope
from dasi.models import MarketDay, Outcome, Part, Receipt, Run
from dasi.rules.products import PRICE_NAMES, Product
from dasi.tables.parts import BIDS, RESERVED, STORED_TABLES, Key
from market.grid.tables import GRID_KEYS
from market.grid.terms import LMP_PLACES, MWH_PLACES, AssetKind
from market.units import fixed_text, to_fixed
from registry.access import require
from registry.loaders.leads import assets_led_by
from registry.models import Asset, User
from registry.models.people import ISO_ROLES
from registry.receipts import Replaced, replacements

Record = dict[str, Any]
_PUBLIC = (
    "hour_start",
    "lmp",
    "components",
    *PRICE_NAMES,
    "requirements",
    "shortages",
    "reserve_zones",
)
_LARGE = ("files", "outcome__record", "outcome__tables", "outcome__stacks")
SUPPLY = (AssetKind.GENERATOR, AssetKind.DEMAND_RESPONSE)


class Findings(NamedTuple):
    """What the monitor's tests found in a result."""

    mitigated: int
    """Offer-hours."""
    withholding: int
    """Each asset or participant counts once for a rule, in however many hours."""


def days() -> QuerySet[MarketDay]:
    """Return every day that has been opened, the latest first."""
    found = MarketDay.objects.select_related("publication", "correction")
    return found.prefetch_related("notices", "cancellations").order_by("-day")


def day_named(text: str) -> MarketDay:
    """Return the day with that ISO date, or raise `Http404`."""
    try:
        return days().get(day=date.fromisoformat(text))
    except (ValueError, MarketDay.DoesNotExist):
        raise Http404 from None


def receipts_for(user: User, day: MarketDay) -> QuerySet[Receipt]:
    """Return a day's receipts, the latest first: all for the ISO, and otherwise the user's own."""
    found = day.receipts.select_related("entry", "participant").order_by("-id")
    return found if user.is_iso else found.filter(participant=user.participant_id or 0)


def replaced_receipts(user: User, day: MarketDay, shown: Iterable[Receipt]) -> dict[int, Replaced]:
    """Return, by id, those of some receipts that have a part which a later one replaces."""
    numbers = {each.pk for each in shown}
    if not (numbers and day.receipts.filter(pk__gt=min(numbers)).exists()):
        return {}
    names = Part.objects.filter(receipt__in=numbers).values("name")
    parts = Part.objects.filter(receipt__day=day, receipt__gte=min(numbers), name__in=names)
    history: dict[int, list[Key]] = defaultdict(list)
    for receipt, table, bidder, name in parts.values_list("receipt", "table", "bidder", "name"):
        history[receipt].append((table, bidder, name))
    visible = set(receipts_for(user, day).values_list("pk", flat=True))
    return {
        receipt: found._replace(by=[each for each in found.by if each in visible])
        for receipt, found in replacements(sorted(history.items())).items()
        if receipt in numbers
    }


def last_receipts(user: User, day: MarketDay) -> dict[str, str]:
    """Say who last sent each of the user's offers and bids or, for staff, each whole table.

    The keys are those of `part_label`.
    """
    scope = Q(name="")
    if user.participant:
        scope = own_scope(user.participant.name, [row["asset"] for row in led_assets(user, day)])
        scope &= Q(receipt__participant=user.participant) | Q(receipt__participant=None)
    parts = Part.objects.filter(scope, receipt__day=day).order_by("id")
    fields = ("table", "name", "receipt", "receipt__participant", "receipt__entry__actor")
    found = {}
    for table, name, receipt, participant, actor in parts.values_list(*fields):
        sender = actor if participant or user.is_iso else "the ISO"
        found[part_label(table, name)] = f"Receipt {receipt}, from {sender}"
    return found


def part_label(table: str, name: str) -> str:
    """Name a bid, an asset's offers in whichever table, or a whole table."""
    return f"Bid {name}" if table == BIDS else f"Offer of {name}" if name else table


def led_assets(user: User, day: MarketDay) -> list[Record]:
    """Return the assets that the user's participant leads on the day."""
    found = assets_led_by(user.participant, day.day) if user.participant else Asset.objects.none()
    rows = found.values_list("code", "kind", "location__code")
    return [{"asset": a, "kind": AssetKind(kind), "location": at} for a, kind, at in rows]


def units_not_offered(user: User, day: MarketDay) -> list[str]:
    """Return the units that the user's participant leads, and has no offer for."""
    offered = {part.name for part in own_parts(user, day) if part.table != BIDS}
    units = (row["asset"] for row in led_assets(user, day) if row["kind"] in SUPPLY)
    return [name for name in units if name not in offered]


def own_parts(user: User, day: MarketDay) -> list[Part]:
    """Return the user's current offers and bids, without reserved columns or a former lead's."""
    if user.participant is None:
        return []
    scope = own_scope(user.participant.name, [r["asset"] for r in led_assets(user, day)])
    others = day.receipts.exclude(participant=None).exclude(participant=user.participant)
    hidden = set(others.values_list("pk", flat=True))
    parts = [p for p in latest_parts(day, scope) if p.rows and p.receipt_id not in hidden]
    for part in parts:
        reserved = RESERVED.get(part.table, ())
        part.rows = [{n: cell for n, cell in row.items() if n not in reserved} for row in part.rows]
    return parts


def row_counts(user: User, day: MarketDay) -> dict[str, int]:
    """Return how many rows each of a day's tables has. For the ISO's staff."""
    require(user, *ISO_ROLES)
    counts = {name: 0 for name in STORED_TABLES if name not in GRID_KEYS}
    for part in latest_parts(day):
        counts[part.table] += len(part.rows)
    return counts


def runs_for(user: User, day: MarketDay) -> QuerySet[Run]:
    """Return a day's runs, the latest first. Their large fields are fetched only when read."""
    require(user, *ISO_ROLES)
    return day.runs.select_related("entry", "outcome").defer(*_LARGE).order_by("-id")


def current_run(user: User, day: MarketDay) -> Run | None:
    """Return the run that is under review, or else the one that is published."""
    require(user, *ISO_ROLES)
    return (
        current_runs(day, timezone.now()).select_related("entry", "outcome").defer(*_LARGE).first()
    )


def _latest_runs(user: User) -> QuerySet[Run]:
    require(user, *ISO_ROLES)
    return Run.objects.filter(pk__in=Run.objects.values("day").annotate(n=Max("pk")).values("n"))


def run_stages(user: User, days: Sequence[MarketDay]) -> dict[int, str]:
    """Return the status of each day's latest run, by the day's id."""
    runs = _latest_runs(user).filter(day__in=days).select_related("outcome").defer(*_LARGE)
    return {day.pk: "not run" for day in days} | {run.day_id: run.status for run in runs}


def with_requirements(days: Sequence[MarketDay]) -> set[int]:
    """Return the ids of those days whose requirements have been loaded."""
    parts = Part.objects.filter(receipt__day__in=days, table="requirements")
    return set(parts.values_list("receipt__day", flat=True))


def findings_since(user: User, first: date) -> list[tuple[date, Findings]]:
    """Return the monitor's findings in each day's latest run, from `first` on, latest first."""
    runs = _latest_runs(user).filter(day__day__gte=first, outcome__isnull=False)
    found = runs.order_by("-day__day").values_list("day__day", "outcome", "outcome__entry__hash")
    return [(day, _findings(outcome, mark)) for day, outcome, mark in found]


@lru_cache(maxsize=64)
def _findings(outcome_id: int, _entry_hash: str) -> Findings:
    """Return an outcome's findings. They are cached, since it is megabytes of fixed JSON."""
    record = Outcome.objects.values_list("record", flat=True).get(pk=outcome_id)
    return findings_in(json.loads(record))


def findings_in(result: Record) -> Findings:
    """Count the mitigated offer-hours and the cases of withholding in a result."""
    hours = result.get("hours", ())
    cases = {(each["name"], each["rule"]) for hour in hours for each in hour["withholding"]}
    return Findings(sum(len(hour["mitigated"]) for hour in hours), len(cases))


def outcome_for(user: User, day: MarketDay) -> Outcome | None:
    """Return the outcome that a user may see: for staff the latest, and else the published."""
    run = current_run(user, day) if user.is_iso else None
    if run and run.status == "cleared":
        return run.outcome
    return day.current_publication.outcome if day.is_published else None


def run_to_correct_with(user: User, day: MarketDay) -> Run | None:
    """Return the cleared run that would replace a published day's results, if there is one."""
    run = current_run(user, day)
    if day.is_published and run and run.status == "cleared":
        return None if run.outcome.pk == day.current_publication.outcome_id else run
    return None


def changed_rows(user: User, day: MarketDay, run: Run) -> list[tuple[str, int, int, int]]:
    """Return each table's name, its published rows, how many of them a run lacks, and its own."""
    require(user, *ISO_ROLES)
    tables = [json.loads(each.outcome.tables) for each in (day.current_publication, run)]
    counts = []
    for name in tables[0]:
        old, new = ({tuple(row.items()) for row in each[name]} for each in tables)
        counts.append((name, len(old), len(old - new), len(new)))
    return counts


def whole_result(user: User, day: MarketDay) -> Record | None:
    """Return a day's whole result, if any. It names offers, so it is for the ISO's staff."""
    require(user, *ISO_ROLES)
    outcome = outcome_for(user, day)
    return json.loads(outcome.record) if outcome else None


def public_hours(user: User, day: MarketDay) -> list[Record]:
    """Return each hour's prices, requirements and product totals, which name nobody."""
    outcome = outcome_for(user, day)
    return [
        {name: hour[name] for name in _PUBLIC if name in hour}
        | {"cleared_mw": {str(p): _total(hour["awards"], f"{p}_mw") for p in Product}}
        for hour in (json.loads(outcome.record)["hours"] if outcome else ())
    ]


def _total(awards: Record, column: str) -> str:
    total = sum(to_fixed(award[column], MWH_PLACES) for award in awards.values())
    return fixed_text(total, MWH_PLACES)


def own_awards(user: User, day: MarketDay) -> Record:
    """Return the user's share of energy, and the whole ancillary award of each asset it shares."""
    if not (user.participant and day.is_published):
        return {"energy": [], "ancillary": []}
    tables, name = json.loads(day.current_publication.outcome.tables), user.participant.name
    shares = {r["asset"]: r["share"] for r in tables["ownership"] if r["participant"] == name}
    prices = {row["hour_start"]: row for row in tables["ancillary_prices"]}

    def paid(row: Record) -> str:
        system = prices[row["hour_start"]][Product(row["product"]).price_name]
        if adder := to_fixed(row.get("zonal_adder", "0"), LMP_PLACES):
            return fixed_text(to_fixed(system, LMP_PLACES) + adder, LMP_PLACES)
        return str(system)

    return {
        "energy": [row for row in tables["day_ahead"] if row["participant"] == name],
        "ancillary": [
            # The row's offer price is not for a co-owner.
            {name: row[name] for name in ("asset", "hour_start", "product", "mwh")}
            | {"share": shares[row["asset"]], "price": paid(row)}
            for row in tables["ancillary_awards"]
            if row["asset"] in shares
        ],
    }
