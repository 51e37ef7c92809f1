"""A unit's day as one run settled it, for its lead owner and the ISO. It shows the offers."""

from collections import Counter
from collections.abc import Iterator, Mapping
from datetime import date, datetime
from typing import TYPE_CHECKING, NamedTuple

from django.core.exceptions import PermissionDenied

from billing.loaders.runs import inputs_of
from billing.models import Run
from billing.queries.runs import runs_for
from energy.loaders import MARKET
from energy.loaders.cases import case_of, settled_day
from energy.loaders.leads import offer_readers
from energy.rules.ncpc_codes import CREDITS
from market.faults import Refusal
from market.grid.terms import INTERVALS, AssetKind, EnergyMarket
from market.units import Cents, round_half_away
from registry.loaders.leads import assets_led_by
from registry.models import Asset, User

if TYPE_CHECKING:
    from energy.rules.ncpc.credits import Cost
    from energy.rules.ncpc.settle import Uplift

KINDS = (AssetKind.GENERATOR, AssetKind.STORAGE_LOAD)


class Hour(NamedTuple):
    """One hour of a unit's NCPC. Each amount is rounded alone, and is zero if it does not count."""

    start: datetime
    schedule: int
    dispatch: int | None
    output: int
    price: int | None
    """Only in an eligible hour, since no other needs one."""
    eligible: bool
    verdict: str
    rule: str
    energy: Cents
    no_load: Cents
    start_up: Cents
    cost: Cents
    revenue: Cents
    credit: Cents


class MarketDay(NamedTuple):
    """A unit's make-whole credit in one market.

    Its totals are worked out before rounding, and `cost` is after any limit on the offer.
    """

    market: EnergyMarket
    hours: list[Hour]
    cost: Cents
    revenue: Cents
    credit: Cents
    working: Mapping[str, str]


class OtherCredit(NamedTuple):
    """One hour of a credit that is not make-whole."""

    start: datetime
    kind: str
    code: str
    credit: Cents
    working: Mapping[str, str]


class UnitsDay(NamedTuple):
    """A unit's NCPC for a day, before it is shared among its owners."""

    run: Run
    asset: str
    day: date
    markets: list[MarketDay]
    others: list[OtherCredit]

    @property
    def other_credit(self) -> Cents:
        """Return the total of the credits that are not make-whole."""
        return sum(each.credit for each in self.others)


def units_for(user: User, day: date) -> list[str]:
    """Return the generators and pumps that a user may see: all, or those it leads that day."""
    own = assets_led_by(user.participant, day) if user.participant else Asset.objects.none()
    found = Asset.objects.all() if user.is_iso else own
    return list(found.filter(kind__in=KINDS).values_list("code", flat=True))


def unit_day(user: User, asset: str, day: date, version: int | None = None) -> UnitsDay:
    """Return a unit's NCPC for a day, from the latest run that the user may see, or a version."""
    runs = runs_for(user).filter(market=MARKET, month=day.replace(day=1))
    if not (run := (runs.filter(version=version) if version else runs).first()):
        what = "been run" if user.is_iso else "been issued"
        such = "such " if version else ""
        raise Refusal(f"No {such}energy settlement of {day:%B %Y} has {what}.")
    inputs = inputs_of(run.job)
    case = case_of(inputs, {})
    lead = offer_readers(case.ownership, day).get(asset)
    if not (user.is_iso or (user.participant and user.participant.name == lead)):
        raise PermissionDenied(
            "You can see only a unit whose lead owner you were on that day, and not an offer that "
            "another participant made."
        )
    if asset not in case.assets or case.assets[asset].kind not in KINDS:
        raise Refusal(f"That run has no generator or pump named {asset!r}.")
    if not (uplift := settled_day(inputs, day).uplift):
        raise Refusal(f"That run has no offers for {day}, and so no NCPC.")
    own = [e for e in uplift.costs if e.credit.resource == asset and not e.credit.participant]
    markets = [_market_day(uplift, asset, market, own) for market in EnergyMarket]
    return UnitsDay(run, asset, day, markets, sorted(_others(uplift, own), key=lambda e: e[:3]))


def _market_day(
    uplift: "Uplift", asset: str, market: EnergyMarket, costs: list["Cost"]
) -> MarketDay:
    from energy.rules.ncpc.amounts import to_cents
    from energy.rules.ncpc.credits import Kind
    from energy.rules.ncpc.make_whole import WHY, Eligibility

    units, workings = uplift.units, uplift.workings[market]
    row, rows, paid = units.number[asset], workings.rows.tolist(), Counter[int]()
    for credit, _, cents in costs:
        if credit.kind is Kind.MAKE_WHOLE and credit.market is market:
            paid.update(dict(enumerate(cents.tolist())))
    place, hours = rows.index(row) if row in rows else None, []
    ahead = market is EnergyMarket.DAY_AHEAD
    sums = INTERVALS * units.day_ahead_price[row] if ahead else units.real_time_sum[row]
    for n, start in enumerate(units.day.hours):
        at, verdict = (row, units.midnight + n), Eligibility(workings.verdicts[row, n])
        parts = (workings.energy, workings.no_load, workings.start_up, workings.value)
        *offer, value = (0 if place is None else each[place, n] for each in parts)
        eligible = verdict <= Eligibility.ABOVE_SELF_SCHEDULE
        why, rule = WHY[verdict]
        if verdict is Eligibility.IDLE and not units.generator[row, 0]:
            why, rule = "A pump is credited on its bid", "III.F.2.4"
        elif verdict is Eligibility.IDLE and ahead:
            why = "Not scheduled"
        energy, no_load, start_up = map(to_cents, offer)
        hours.append(
            Hour(
                start,
                schedule=int(units.schedule[at]),
                dispatch=int(units.desired[at]) if units.dispatched[at] else None,
                output=int(units.output[at]),
                price=round_half_away(int(sums[n]), INTERVALS) if eligible else None,
                eligible=eligible,
                verdict=why,
                rule=rule,
                energy=energy,
                no_load=no_load,
                start_up=start_up,
                cost=to_cents(sum(offer)),
                revenue=to_cents(value),
                credit=paid[n],
            )
        )
    if place is None:
        return MarketDay(market, hours, 0, 0, 0, {})
    cost, revenue = to_cents(workings.offered(place)), to_cents(workings.value[place].sum())
    return MarketDay(market, hours, cost, revenue, paid.total(), workings.inputs(place))


def _others(uplift: "Uplift", costs: list["Cost"]) -> Iterator[OtherCredit]:
    from energy.rules.ncpc.credits import Kind

    for credit, category, cents in (e for e in costs if e.credit.kind is not Kind.MAKE_WHOLE):
        code = CREDITS[credit.market, category].name
        for n in cents.nonzero()[0].tolist():
            start = uplift.units.day.hours[n]
            yield OtherCredit(start, credit.kind, code, int(cents[n]), credit.inputs(n))
