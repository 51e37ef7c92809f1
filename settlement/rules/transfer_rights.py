"""Excess revenues, paid to the holders of Capacity Transfer Rights (III.13.7.3.2 and 3.3)."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from datetime import date
from fractions import Fraction

from market.allocation import apportion
from market.calendar import Season, season_of
from market.parameters import settlement as parameters
from market.units import Cents
from settlement.rules import codes
from settlement.rules.inputs import Entitlement, RightKind, TransferRight
from settlement.rules.load import ZoneLoad
from settlement.rules.month import Exact, Month, cents, dollars, megawatts, rate


def pool_planned_rights(entitlements: Iterable[Entitlement], month: date) -> list[TransferRight]:
    """Return each holder's rights: its share of its units' seasonal MW (III.13.7.3.3.6)."""
    held: dict[tuple[str, str], Fraction] = defaultdict(Fraction)
    for each in entitlements:
        if each.retired_on is None or month < each.retired_on:
            mw = each.summer_mw if season_of(month) is Season.SUMMER else each.winter_mw
            held[each.participant, each.zone] += each.share * mw
    return [TransferRight(*key, RightKind.POOL_PLANNED_UNIT, mw) for key, mw in held.items()]


def rights_in(month: Month) -> list[TransferRight]:
    """Return the rights that are in force in a month."""
    rights = [
        *month.case.transfer_rights,
        *pool_planned_rights(month.case.entitlements, month.start),
    ]
    if not parameters.POOL_PLANNED_RIGHTS.on(month.start):
        rights = [each for each in rights if each.kind is not RightKind.POOL_PLANNED_UNIT]
    return rights


def pay_allocated_rights(month: Month) -> Counter[RightKind]:
    """Pay the rights where there is no fund, and return what each kind cost (III.13.7.5.4).

    Our reading: a right is worth what it was under III.13.7.3.3.1.
    """
    rights, paid = rights_in(month), Counter[RightKind]()
    for name in month.case.areas:
        paid.update(_pay_specific(month, name, [each for each in rights if each.zone == name]))
    return paid


def pay_transfer_rights(month: Month, zones: Mapping[str, ZoneLoad]) -> dict[str, Cents]:
    """Pay out the transfer rights fund, and return each zone's portion (III.13.7.3.3)."""
    rights, portions = rights_in(month), _portions(month, zones)
    for name, portion in portions.items():
        own = [each for each in rights if each.zone == name]
        specific = _pay_specific(month, name, own).total()
        _share_fund(month, zones, name, own, portion, specific)
    return portions


def _portions(month: Month, zones: Mapping[str, ZoneLoad]) -> dict[str, Cents]:
    """Split the fund by zone: the price gap across each interface, times what flows over it."""
    areas = month.case.areas
    fund = -month.posted[codes.LOAD_CHARGE.name].total() - sum(z.payments for z in zones.values())
    exact = {}
    for name, zone in zones.items():
        if parent := areas[name].parent:
            inside = [zones[each] for each in areas.inside(name) if each in zones]
            inflow = sum(each.total - each.supply for each in inside)
            exact[name] = cents((zone.price - zones[month.capacity_zone[parent]].price) * inflow)
    # Only a zone with payments and no obligations leaves anything that no interface explains.
    unexplained = sum(cents(z.price * z.supply) - z.payments for z in zones.values())
    if unexplained or not any(exact.values()):
        exact[areas.root.name] = Fraction(unexplained)
    return apportion(fund, exact)


def _pay_specific(month: Month, name: str, rights: Iterable[TransferRight]) -> Counter[RightKind]:
    area, prices, paid = month.case.areas[name], month.case.zones, Counter[RightKind]()
    if area.parent is None:
        return paid
    gap = (prices[name].price - prices[area.parent].price) * (1 if area.has_floor else -1)
    held: dict[str, dict[RightKind, Exact]] = defaultdict(lambda: defaultdict(int))
    for right in rights:
        held[right.participant][right.kind] += right.mw
    for participant, kinds in sorted(held.items()):
        inputs = {
            f"Rights for a {k.replace('_', ' ')}": megawatts(mw) for k, mw in sorted(kinds.items())
        }
        inputs["Difference in clearing prices"] = rate(gap)
        exact = {kind.value: cents(gap * mw) for kind, mw in kinds.items()}
        amount = month.post(codes.CTR_SPECIFIC, participant, name, sum(exact.values()), inputs)
        paid.update({RightKind(kind): part for kind, part in apportion(amount, exact).items()})
    return paid


def importing_side(month: Month, zones: Iterable[str], name: str) -> list[str]:
    """Return those of `zones` that lie on the importing side of a zone's interface."""
    inside, exporting = month.case.areas.inside(name), month.case.areas[name].has_ceiling
    return [each for each in zones if (each in inside) != exporting]


def fund_weights(
    month: Month, zones: Mapping[str, ZoneLoad], name: str, rights: Iterable[TransferRight]
) -> dict[tuple[str, str], Exact]:
    """Return the load obligations that share a zone's fund, less Pool Planned Unit rights."""
    weights: dict[tuple[str, str], Exact] = defaultdict(int)
    for each in importing_side(month, zones, name):
        for participant, mw in zones[each].obligations.items():
            weights[participant, name] += mw
    for right in rights:
        if right.kind is RightKind.POOL_PLANNED_UNIT:
            weights[right.participant, name] -= right.mw
    return weights


def _share_fund(
    month: Month,
    zones: Mapping[str, ZoneLoad],
    name: str,
    rights: Iterable[TransferRight],
    portion: Cents,
    specific: Cents,
) -> None:
    weights = fund_weights(month, zones, name, rights)
    month.share(
        codes.CTR_FUND,
        portion - specific,
        weights,
        lambda key, whole: {
            "The zone's portion of the fund": dollars(portion),
            "Paid for allocated rights": dollars(specific),
            "Its load obligation, less Pool Planned Unit rights": megawatts(weights[key]),
            "All such obligations on the importing side": megawatts(whole),
        },
        rate_in=name,
    )
