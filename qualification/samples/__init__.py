"""A synthetic New England before its auction. Every company and figure is fictional."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import date, datetime, time
from random import Random

from market.auction_inputs.inputs import Auction
from market.calendar import EASTERN, HOUR
from market.resources import Resource, ResourceType
from market.samples import POOL, forward_auction
from market.tables import series_chunks
from qualification.rules.inputs import ShortageHour
from qualification.samples.case import Draft
from qualification.samples.output import hourly_output
from qualification.samples.projects import add_bids, add_projects
from qualification.tables.declarations import HOURLY_OUTPUT

RESOURCES, METERED = 1_500, 500


def shortages_in(year: int) -> tuple[ShortageHour, ...]:
    return (
        ShortageHour(POOL, datetime(year, 7, 19, 12, tzinfo=EASTERN)),
        ShortageHour("Connecticut", datetime(year, 1, 24, 7, tzinfo=EASTERN)),
    )


def sample_files(
    scale: int = 1,
    seed: int = 1,
    *,
    zonal_limits: bool = False,
    all_hours: bool = False,
    fewer: int = 1,
) -> dict[str, str | Iterable[bytes]]:
    """Return a sample case of 1,500 resources times `scale`, by file name.

    A third of the resources, up to 5,000, have hourly output.
    """
    random = Random(seed)
    auction = forward_auction(scale, seed, zonal_limits=zonal_limits, fewer=fewer)
    as_of = date(auction.settings.period - 4, 5, 1)
    years, shortages = range(as_of.year - 5, as_of.year), shortages_in(as_of.year - 1)
    fleet = _fleet(auction, random, RESOURCES * scale // fewer, METERED * scale // fewer)
    existing = [each for each in fleet if not each.is_new]
    metered = [each for each in existing if each.type is ResourceType.INTERMITTENT]
    del metered[METERED * min(scale, 10) :]  # more would pass the limit on a table
    with_output = {each.name for each in metered}

    draft = Draft(auction, random, as_of=as_of)
    for number, resource in enumerate(existing):
        draft.add_resource(resource)
        if resource.type is ResourceType.GENERATOR and number % 2:
            draft.add_audits(resource, years)
        elif resource.name not in with_output:
            draft.add_record(resource, years)
    add_projects(draft, [each for each in fleet if each.is_new])
    _add_rarer_rows(draft, add_bids(draft, existing))
    _add_operation(draft, existing, as_of)
    draft.rows["affiliates"] += _affiliates(existing)
    draft.rows["shortage_hours"] += [each._asdict() for each in shortages]

    output = hourly_output(metered, years, seed, shortages, all_hours=all_hours)
    chunks = series_chunks(HOURLY_OUTPUT, output)
    text = chunks if all_hours else b"".join(chunks).decode()
    return {**draft.files(), f"{HOURLY_OUTPUT.name}.csv": text}


def _fleet(auction: Auction, random: Random, total: int, intermittent: int) -> list[Resource]:
    """Return the auction's resources, with surplus intermittent ones dropped or made generators."""
    fleet = dict(auction.resources)
    names = [n for n, r in fleet.items() if r.type is ResourceType.INTERMITTENT and not r.is_new]
    for name in random.sample(names, max(0, len(names) - intermittent)):
        if len(fleet) > total:
            del fleet[name]
        else:
            label = fleet[name].label.replace("intermittent", "generator")
            fleet[name] = replace(
                fleet[name], type=ResourceType.GENERATOR, winter_qualified=None, label=label
            )
    return list(fleet.values())


def _add_rarer_rows(draft: Draft, plain: list[Resource]) -> None:
    """Add winter adjustments, and composite offers that make up the lost winter capacity."""
    units = [each for each in plain if each.zone == POOL]
    for borrower, lender in list(zip(units[::2], units[1::2], strict=False))[:3]:
        lacking = borrower.qualified // 20
        draft.add(
            "adjustments",
            borrower,
            winter_mw=borrower.qualified - lacking,
            reason="Its fuel supply is limited in winter",
        )
        draft.add("composite_offers", borrower, winter_resource=lender.name, mw=lacking)


def _add_operation(draft: Draft, existing: list[Resource], as_of: date) -> None:
    """Give one audit as its meter readings, and leave its unit idle, but not for three years."""
    row = draft.rows["audits"][0]
    unit = next(each for each in existing if each.name == row["resource"])
    start = datetime.combine(row["held_on"], time(14), EASTERN)
    for hour, change in enumerate((-1, 1)):
        draft.add("audit_readings", unit, start=start + hour * HOUR, mw=row["mw"] + change)
    row |= {"start": start, "mw": None}
    draft.add("operation", unit, last_operated_on=as_of.replace(month=2))


def _affiliates(existing: Iterable[Resource]) -> Iterator[dict[str, str]]:
    """Yield rows that put the nine largest participants into three groups of affiliates."""
    capacity: Counter[str] = Counter()
    for resource in existing:
        capacity[resource.participant] += resource.qualified
    groups = ("Example Holdings", "Fictional Holdings", "Imaginary Holdings")
    for (participant, _), supplier in zip(capacity.most_common(9), groups * 3, strict=False):
        yield {"participant": participant, "supplier": supplier}
