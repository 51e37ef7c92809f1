"""The monthly and annual stop-losses (III.13.7.3.1, III.13.7.3.2), as floors in exact cents."""

from collections.abc import Sequence
from fractions import Fraction

from market.units import Cents, Kilowatts, Price, round_half_away
from settlement.rules.month import cents
from settlement.rules.pay_for_performance.results import ResourcePerformance
from settlement.rules.pay_for_performance.scores import EventScore
from settlement.rules.scarcity_inputs import ToDate


def monthly_floor(starting: Price, obligation: Kilowatts) -> Fraction:
    """Recalled: a month's loss stops at the starting price on the month's obligation."""
    return cents(-starting * obligation)


def annual_floor(starting: Price, clearing: Price, highest: Kilowatts) -> Fraction:
    """Recalled: a period's loss stops at its base payments, and three months' loss beyond them."""
    return cents(highest * (3 * (clearing - starting) - 12 * clearing))


def month_floor(monthly: Fraction, annual: Fraction, earlier: Cents) -> Fraction:
    """Recalled: the higher of the monthly floor and what earlier months leave of the annual one."""
    left = annual - earlier
    return monthly if left < monthly else min(Fraction(0), left)


def limit(
    above: Fraction,
    rest: Fraction,
    held: Kilowatts,
    before: ToDate,
    starting: Price,
    clearing: Price,
    scores: Sequence[EventScore] = (),
) -> ResourcePerformance:
    """Recalled: set aside what was earned above the obligation, and hold the rest to the floor."""
    monthly = monthly_floor(starting, held)
    annual = annual_floor(starting, clearing, before.max_cso_mw)
    floor = month_floor(monthly, annual, before.payments)
    stopped = rest < floor
    limited = floor if stopped else rest
    payment = round_half_away(above + limited if above else limited)
    return ResourcePerformance(
        obligation=held,
        scores=scores,
        above=above,
        rest=rest,
        before=before,
        monthly_floor=monthly,
        annual_floor=annual,
        floor=floor,
        stopped=stopped,
        limited=round_half_away(limited),
        payment=payment,
        escaped=payment - round_half_away(above + rest) if stopped else 0,
    )
