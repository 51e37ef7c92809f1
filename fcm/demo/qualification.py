"""A later period in qualification: the ISO's tables, its calendar and its notified figures."""

from dataclasses import replace
from datetime import timedelta
from itertools import product
from random import Random

from django.utils import timezone

from fca import models
from fca.loaders.live import LiveAuction
from fcm.demo.filings import Cast, file_everything
from fcm.demo.fleet import Fleet
from fcm.demo.months import live_period
from fcm.demo.people import PLAYERS, People
from market.auction_inputs.inputs import Auction
from market.calendar import Season, operating_day
from market.resources import Resource, ResourceType
from market.samples import settings_for
from market.tables import read_uploads, series_bytes
from qualification.operations import figures, periods
from qualification.rules.calendar import Step
from qualification.rules.composites import composite_faults
from qualification.samples.case import Draft
from qualification.samples.output import hourly_output
from qualification.tables.declarations import HOURLY_OUTPUT
from qualification.tables.merging import UPLOADED

_DAYS_FROM_NOW = {
    Step.INTEREST_OPENS: -30,
    Step.FIGURES: 0,
    Step.INTEREST_CLOSES: 5,
    Step.CHALLENGES: 6,
    Step.PACKAGES: 14,
    Step.DETERMINATIONS: 28,
    Step.DESIGNATIONS: 33,
    Step.RESULTS: 45,
}


def load(_fleet: Fleet, people: People) -> None:
    now, reviewer = timezone.now().replace(minute=0, second=0, microsecond=0), people["reviewer"]
    # The period between is left for the demo's users to open, once they have run the auction.
    today, period = operating_day(now), live_period() + 2
    last = today.year - (today.month < 11)
    live = LiveAuction(models.Auction.objects.get(period=live_period())).case
    sample = replace(live, settings=settings_for(period))
    fleet = [each for each in live.resources.values() if not each.is_new]
    cast = _cast(sample, fleet)
    files = _files(Draft(sample, Random(1)), fleet, cast, range(last - 4, last + 1))
    periods.load_tables(actor=reviewer, upload=read_uploads(files, UPLOADED))
    times = {step: now + timedelta(days=days) for step, days in _DAYS_FROM_NOW.items()}
    periods.set_calendar(actor=reviewer, period=period, times=times)
    figures.notify_figures(actor=reviewer, period=period)
    file_everything(people, period, today, cast)


def _cast(sample: Auction, fleet: list[Resource]) -> Cast:
    """The players' largest resources, apart from imports and intermittent ones."""
    firm = [r for r in fleet if r.type is ResourceType.GENERATOR or r.type.is_demand]
    firm.sort(key=lambda resource: (resource.type.is_demand, -resource.qualified))
    own, rivals = ([each for each in firm if each.participant == name] for name in PLAYERS)
    weakened = own.pop(0)
    borrower, lender = next(
        pair for pair in product(own, rivals) if not any(composite_faults(*pair, sample.areas))
    )
    own.remove(borrower)
    rivals.remove(lender)
    return Cast(weakened, borrower, lender, own, rivals)


def _files(draft: Draft, fleet: list[Resource], cast: Cast, years: range) -> dict[str, str | bytes]:
    """Only the players have a full record, which keeps the start quick."""
    intermittent = [each for each in fleet if each.type is ResourceType.INTERMITTENT]
    metered = [each for each in intermittent if each.participant in PLAYERS][:2]
    for resource in fleet:
        draft.add_resource(resource)
        if resource is cast.weakened:
            _add_ratings(draft, resource, years, (100, 101, 99, 100, 70), 108)
        elif resource is cast.borrower:
            _add_ratings(draft, resource, years, (100,) * 5, 80)
        elif resource.participant not in PLAYERS:
            draft.add_record(resource, years[-1:])
        elif resource not in metered:
            draft.add_record(resource, years)
    output = series_bytes(HOURLY_OUTPUT, hourly_output(metered, years[-2:], seed=1))
    return {**draft.files(), f"{HOURLY_OUTPUT.name}.csv": output}


def _add_ratings(
    draft: Draft, resource: Resource, years: range, summers: tuple[int, ...], winter: int
) -> None:
    """As percentages of its size."""
    for year, summer in zip(years, summers, strict=True):
        for season, percent in ((Season.SUMMER, summer), (Season.WINTER, winter)):
            rating = resource.qualified * percent // 100
            draft.add("ratings", resource, season=season, year=year, mw=rating)
