"""What a meter reader may send."""

from collections.abc import Callable, Iterator, Mapping
from datetime import date, datetime
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from energy.loaders.changes import Changes, once_stored
from energy.queries.readings import InService
from energy.rules.day_reader import filled
from energy.rules.deadlines import correction_deadline, reading_due
from energy.rules.inputs import STEPS
from energy.rules.profiles import MOST_IN_AN_HOUR
from energy.tables.declarations import CONSENTS, FIVE_MINUTE_METERS, METERS
from energy.tables.layout import lay_out
from energy.tables.series import LOADS, POSITIVE_LOAD
from market.calendar import DAY, HOUR, day_bounds, operating_day, show_start
from market.faults import MOST_FAULTS, Conflict, Fault, Refusal
from market.grid.amounts import energy_text
from market.grid.tables import ASSETS
from market.grid.terms import INTERVALS, AssetKind
from market.series import MISSING, Series
from market.tables import Case
from market.tables.partial import filled_in, sent_rows
from registry.loaders.readers import Readers
from registry.models import Asset

MOST_DAYS, MOST_ASSET_DAYS = 366, 20_000
_TIMES = {"meters": "hour_start", "five_minute_meters": "interval_start"}


def read_readings(upload: Case, assets: Mapping[str, Asset]) -> dict[str, Series]:
    """Return an upload's readings as series, or raise `Refusal`.

    Names are matched to the reader's own assets alone, so no fault or hint gives another.
    """
    upload.raise_faults()
    sent = [*sent_rows(upload), *(name for name, frame in upload.frames.items() if frame)]
    if others := [name for name in sent if name not in (*_TIMES, CONSENTS.name)]:
        raise Refusal(Fault("a meter reader sends only readings", name) for name in others)
    own = {"assets": [{"asset": code} for code in assets]}
    case = filled_in(upload, [ASSETS, METERS, FIVE_MINUTE_METERS], own)
    case.faults = [
        each.saying(each.message.replace("in assets", "among those that you read"))
        for each in case.faults
    ]
    case.raise_faults()
    frames = [frame for frame in map(case.frame, (METERS, FIVE_MINUTE_METERS)) if len(frame)]
    if not frames:
        raise Refusal("There are no readings. Name a file meters.csv or five_minute_meters.csv.")
    times = [time for frame in frames for time in frame.vocabularies[_TIMES[frame.table]]]
    days = (operating_day(max(times)) - operating_day(min(times))).days + 1
    names = {name for frame in frames for name in frame.vocabularies["asset"]}
    if days > MOST_DAYS or days * len(names) > MOST_ASSET_DAYS:
        raise Refusal(
            f"These readings span {days:,} days. Send at most {MOST_DAYS} days at once, and at "
            f"most {MOST_ASSET_DAYS:,} assets times days."
        )
    return {
        each.table: lay_out(each, ["asset"], _TIMES[each.table], ["mwh"], STEPS[each.table])[0]
        for each in frames
    }


def check_reader(sent: Mapping[str, Series], participant: str) -> None:
    """Refuse a reading for a day on which the participant does not read its asset.

    Even one that is unchanged is refused, or a check would confirm a guess at it.
    """
    readers = Readers()
    given = {kind: each.values != MISSING for kind, each in sent.items()}
    faults = (
        _about(kind, name)(f"you are not its meter reader on {day}", "")
        for kind, name, day, _ in _flagged_days(sent, given)
        if readers.on(name, day) != participant
    )
    if wrong := list(islice(faults, MOST_FAULTS)):
        raise Refusal(wrong)


def check_changes(changes: Changes, assets: Mapping[str, Asset], now: datetime) -> None:
    """Refuse changes that are invalid or late. A reading that is sent again unchanged passes."""
    in_service = InService(assets.values())
    wrong = [*_positive_loads(changes, assets), *_too_large(changes)]
    late: dict[str, Fault] = {}
    for kind, name, day, last_end in _flagged_days(changes.new, changes.where):
        asset, fault = assets[name], _about(kind, name)
        deadline = correction_deadline(day, asset.kind, asset.profiled)
        if asset.kind == AssetKind.UNMETERED_LOAD:
            wrong.append(fault("unmetered load is worked out, and has no reading", "M-28, 12.2"))
        elif not in_service(asset, day):
            wrong.append(fault(f"it has no owner on {day}, so it is out of service", ""))
        elif last_end > now:
            wrong.append(fault(f"the interval that ends at {show_start(last_end)} is not over", ""))
        elif now >= deadline.at:
            text = f"for {day:%B %Y}, {deadline}. Ask the ISO's settlement staff to load it"
            late[name + text] = fault(text, deadline.rule)
    if wrong:
        raise Refusal(list(dict.fromkeys(wrong))[:MOST_FAULTS])
    if late:
        raise Conflict(islice(late.values(), MOST_FAULTS))


def revised_days(changes: Changes, now: datetime) -> Iterator[tuple[str, date]]:
    """Yield each asset and day whose stored readings change after the first were due."""
    hours = {
        kind: (each.values != MISSING).reshape(len(each.names), -1, HOUR // each.step).any(axis=2)
        for kind, each in changes.old.items()
    }
    read = np.logical_or.reduce(list(hours.values()))
    where = {
        kind: flags & read.repeat(HOUR // changes.new[kind].step, axis=1)
        for kind, flags in changes.where.items()
    }
    for _, name, day, _ in _flagged_days(changes.new, where):
        if now >= reading_due(day):
            yield name, day


def check_sums(names: tuple[str, ...], days: tuple[date, date], changes: Changes) -> None:
    """Refuse a changed hour whose five-minute and hourly readings would differ."""
    hourly, fine = (once_stored(kind, changes.new.get(kind), names, days) for kind in _TIMES)
    parts = fine.values.reshape(len(names), -1, INTERVALS)
    touched = np.logical_or.reduce(
        [flags.reshape(*hourly.values.shape, -1).any(axis=2) for flags in changes.where.values()]
    )
    both = touched & (hourly.values != MISSING) & (parts != MISSING).all(axis=2)
    both[both] = parts[both].sum(axis=1) != hourly.values[both]
    if both.any():
        raise Refusal(
            _about("meters", names[row])(
                f"the five-minute readings from {show_start(hourly.start + hour * hourly.step)} "
                "do not add up to the hourly one, so send both",
                "III.3.2.2(a)",
            )
            for row, hour in np.argwhere(both)[:MOST_FAULTS].tolist()
        )


def _positive_loads(changes: Changes, assets: Mapping[str, Asset]) -> Iterator[Fault]:
    for kind, new in changes.new.items():
        for row in np.flatnonzero((changes.where[kind] & (new.values > 0)).any(axis=1)):
            if assets[new.names[row]].kind in LOADS:
                yield _about(kind, new.names[row])(POSITIVE_LOAD, "")


def _too_large(changes: Changes) -> Iterator[Fault]:
    """Yield a fault for five-minute readings that each pass, but that no run could settle."""
    if fine := changes.new.get(FIVE_MINUTE_METERS.name):
        sizes = np.abs(filled(fine.values)).reshape(len(fine.names), -1, INTERVALS).sum(axis=2)
        for row, hour in np.argwhere(sizes > MOST_IN_AN_HOUR)[:MOST_FAULTS].tolist():
            start = show_start(fine.start + hour * HOUR)
            message = f"its readings pass {energy_text(MOST_IN_AN_HOUR)} in the hour from {start}"
            yield _about(FIVE_MINUTE_METERS.name, fine.names[row])(message, "")


def _flagged_days(
    series: Mapping[str, Series], where: Mapping[str, NDArray[np.bool_]]
) -> Iterator[tuple[str, str, date, datetime]]:
    """Each asset's days that have a flagged interval, with the end of the last."""
    for kind, new in series.items():
        day, flags = operating_day(new.start), where[kind]
        while (first := new.index(day_bounds(day)[0])) < flags.shape[1]:
            own = flags[:, first : new.index(day_bounds(day)[1])]
            for row in np.flatnonzero(own.any(axis=1)).tolist():
                stop = first + int(np.flatnonzero(own[row])[-1]) + 1
                yield kind, new.names[row], day, new.start + stop * new.step
            day += DAY


def _about(kind: str, name: str) -> Callable[[str, str], Fault]:
    return lambda message, rule: Fault(message, kind, None, "asset", name, rule)
