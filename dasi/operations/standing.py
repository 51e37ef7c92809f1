"""Offers and bids that stand from one Operating Day to the next (III.1.10.1A(g))."""

import json
from collections import defaultdict
from datetime import date

from django.db.models import Q, QuerySet

from dasi.loaders.cases import by_table, current_rows, last_receipt, latest_parts
from dasi.loaders.real_time_cases import day_ahead_outcome
from dasi.models import MarketDay, Receipt
from dasi.operations.guards import check_changeable
from dasi.operations.reading import read_typed
from dasi.operations.submitting import Batch, checked, store
from dasi.tables.parts import BIDS, Key, Rows
from dasi.tables.real_time.declarations import SCHEDULE
from market.calendar import DAY, day_hours
from market.faults import Conflict, Fault, Refusal
from market.grid.offers import ENERGY_OFFERS, UNIT_OFFERS
from market.grid.terms import Cleared
from market.tables import Settings
from market.tables.cells import typed_cells
from market.tables.partial import sent_rows
from market.windows import Phase
from registry import audit
from registry.access import require
from registry.loaders.leads import leads_on
from registry.models import Participant, Role, User
from registry.notices import Draft, notify

CARRIED = "day_ahead.carried"
_STANDING = Q(table__in=(UNIT_OFFERS.name, ENERGY_OFFERS.name, BIDS))


def carry_offers(*, actor: User | None, day: MarketDay) -> list[Fault]:
    """Give a day the offers and bids that stand from the last one, and return any warnings.

    Each participant gets a receipt, or a notice of why not. What was sent or withdrawn for the day
    itself is left alone, and what an earlier call carried is brought up to date.
    """
    require(actor, Role.AUCTIONEER)
    if not (last := _last_before(day)):
        raise Conflict("There is no earlier day whose offers could stand.")

    refused: dict[str, Fault] = {}

    def prepare() -> tuple[dict[str, Batch], list[Fault]]:
        batches, warnings = {}, []
        refused.clear()
        if not day_ahead_outcome(day.day - DAY):
            warnings.append(Fault("the day before is not published, so initial_mw is as offered"))
        for name, (tables, keys) in sorted(_standing(last, day).items()):
            try:
                (upload := read_typed(tables)).raise_faults()
                sent = sent_rows(upload)
                batches[name] = checked(day, name, sent, keys)
            except Refusal as refusal:
                warnings.append(Fault(f"nothing of {name}'s was carried: {refusal.faults[0]}"))
                refused[name] = refusal.faults[0]
        return batches, warnings

    def version() -> object:
        return last_receipt(day), last_receipt(last), leads_on(day.day)

    with audit.prepared(prepare, version, str(day)) as (now, (batches, warnings)):
        if MarketDay.objects.get(pk=day.pk).is_published:
            raise Conflict(f"{day.day} has been published.")
        check_changeable(day, now)
        for name, batch in batches.items():
            store(now, actor, day, CARRIED, batch, Participant.objects.get(name=name))
        subject = f"Your standing offers were not carried into {day.day}"
        drafts = (
            Draft(each.pk, f"not carried {day.day}", subject, str(refused[each.name]))
            for each in Participant.objects.filter(name__in=refused)
        )
        notify(now, drafts)
    return warnings


def carry_unasked(*, actor: User | None, day: MarketDay) -> None:
    """Carry the standing offers into a closed day whose `settings` ask for it."""
    settings = by_table(current_rows(day, Q(table=Settings.name))).get(Settings.name, ())
    is_asked = any(row["carry_offers"] for row in settings)
    if is_asked and day.timing.phase(audit.now()) is Phase.CLOSED and _last_before(day):
        carry_offers(actor=actor, day=day)


def _last_before(day: MarketDay) -> MarketDay | None:
    earlier = MarketDay.objects.filter(day__lt=day.day).order_by("-day")
    return next((each for each in earlier if not each.is_cancelled), None)


def _standing(last: MarketDay, day: MarketDay) -> dict[str, tuple[dict[str, Rows], list[Key]]]:
    """Return by participant the cells that stand, and the parts carried before that give way."""
    carried = _senders(day.receipts.filter(entry__action=CARRIED))
    held = latest_parts(day, _STANDING)
    found: dict[str, tuple[dict[str, Rows], list[Key]]] = defaultdict(lambda: ({}, []))
    own = {(part.bidder, part.name) for part in held if part.receipt_id not in carried}
    for part in held:
        if part.rows and (part.bidder, part.name) not in own:
            found[carried[part.receipt_id]][1].append((part.table, part.bidder, part.name))
    senders, leads = _senders(last.receipts.all()), leads_on(day.day)
    states = _initial_states(day.day)
    for part in latest_parts(last, _STANDING):
        if (name := senders.get(part.receipt_id)) is None or (part.bidder, part.name) in own:
            continue
        if part.table == BIDS:
            rows = _standing_bid(part.rows, last.day, day.day)
        else:
            rows = [r for r in part.rows if not {"hour_start", "day"} & r.keys()]
        if part.table == UNIT_OFFERS.name and states is not None:
            rows = [row | states[part.name] for row in rows]
        if rows and all(leads.get(row["asset"]) == name for row in rows):
            found[name][0].setdefault(part.table, []).extend(rows)
    return found


def _senders(receipts: QuerySet[Receipt]) -> dict[int, str]:
    sent = receipts.exclude(participant=None)
    return dict(sent.values_list("pk", "participant__name"))


def _standing_bid(rows: Rows, last: date, day: date) -> Rows:
    """Return the blocks of an asset's bid for a day, if it was the same in every hour."""
    hours = defaultdict(list)
    for row in rows:
        hours[row["hour_start"]].append({n: c for n, c in row.items() if n != "hour_start"})
    alike = {frozenset(json.dumps(b, sort_keys=True) for b in own) for own in hours.values()}
    if len(hours) < len(day_hours(last)) or len(alike) > 1 or any("asset" not in r for r in rows):
        return []
    blocks = next(iter(hours.values()))
    return [each | {"hour_start": hour.isoformat()} for hour in day_hours(day) for each in blocks]


def _initial_states(day: date) -> dict[str, dict[str, str]] | None:
    """Return each unit's state as the day before's published schedule ends, if there is one."""
    if not (outcome := day_ahead_outcome(day - DAY)):
        return None
    hours, made = day_hours(day - DAY)[::-1], defaultdict[str, dict[object, str]](dict)
    for cells in json.loads(outcome.tables)[SCHEDULE.name]:
        row = typed_cells(SCHEDULE, cells)
        if row["kind"] in (Cleared.GENERATION, Cleared.DEMAND_REDUCTION) and row["mwh"]:
            made[row["asset"]][row["hour_start"].timestamp()] = cells["mwh"].lstrip("-")
    states = defaultdict[str, dict[str, str]](lambda: {"initial_mw": "0", "initial_hours": ""})
    for asset, own in made.items():
        on = [hour.timestamp() in own for hour in hours]
        states[asset] = {
            "initial_mw": own.get(hours[0].timestamp(), "0"),
            "initial_hours": str(on.index(not on[0])) if len(set(on)) > 1 else "",
        }
    return states
