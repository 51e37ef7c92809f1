"""The figures behind each line of pay for performance, as a statement shows them."""

from functools import lru_cache

from market.units import MW_PLACES, Cents, Kilowatts, fixed_text, round_half_away, show_money
from settlement.rules.month import Exact, dollars, megawatts, per_megawatt
from settlement.rules.pay_for_performance.reallocation import Holder, Shares
from settlement.rules.pay_for_performance.results import ResourcePerformance
from settlement.rules.pay_for_performance.scores import EventScore
from settlement.rules.scarcity_inputs import INTERVALS_AN_HOUR

PLACES = 6


def ratio_text(ratio: Exact) -> str:
    """Format a ratio, which is itself never rounded."""
    return _ratio_text(ratio.numerator, ratio.denominator)


# A zone's resources all have the same ratios.
@lru_cache(maxsize=1_024)
def _ratio_text(numerator: int, denominator: int) -> str:
    return fixed_text(round_half_away(numerator * 10**PLACES, denominator), PLACES)


def mwh_text(kilowatt_intervals: Exact, *, grouped: bool = False) -> str:
    """Format a sum of five-minute kilowatts as MWh."""
    scaled = kilowatt_intervals.numerator * 10 ** (PLACES - MW_PLACES)
    divisor = kilowatt_intervals.denominator * INTERVALS_AN_HOUR
    return fixed_text(round_half_away(scaled, divisor), PLACES, grouped=grouped)


def paid(result: ResourcePerformance, rate: Cents) -> dict[str, str]:
    """Return the working of a performance payment."""
    inputs = {"Capacity Supply Obligation": megawatts(result.obligation)}
    for each in result.scores:
        inputs[f"Score in {each.event.zone} from {each.event.start_text}"] = _score(each)
    inputs["Payment rate (III.13.7.2.5)"] = f"{dollars(rate)}/MWh"
    inputs["Earned above its obligation"] = _rounded(result.above)
    inputs["The rest, before the stop-losses"] = _rounded(result.rest)
    inputs["Monthly stop-loss (III.13.7.3.1)"] = _rounded(result.monthly_floor)
    inputs["Annual stop-loss (III.13.7.3.2)"] = (
        f"{_rounded(result.annual_floor)} on {megawatts(result.before.max_cso_mw)}, "
        f"with {dollars(result.before.payments)} in earlier months"
    )
    if result.stopped:
        which = "monthly" if result.floor == result.monthly_floor else "annual"
        inputs[f"The rest, held at the {which} stop-loss"] = _rounded(result.floor)
    return inputs


def _rounded(amount: Exact) -> str:
    return show_money(round_half_away(amount))


def _score(score: EventScore) -> str:
    text = f"{mwh_text(score.score, grouped=True)} MWh: "
    text += f"{mwh_text(score.provided, grouped=True)} provided"
    if score.traded:
        verb = "bought" if score.traded > 0 else "sold"
        text += f" and {mwh_text(abs(score.traded), grouped=True)} {verb}"
    return f"{text} in {5 * score.intervals:,} minutes, at a ratio of {ratio_text(score.ratio)}"


def shared(zone: str, sign: int, shares: Shares, holder: Holder, mw: Kilowatts) -> dict[str, str]:
    """Return the working of one holder's part of a zone's surplus, or its deficit if `sign` < 0."""
    amount, limit = dollars(sign * shares.amounts[holder]), shares.limited.get(holder)
    if limit is None:
        text = f"{amount}, at {per_megawatt(sign * shares.each.numerator, shares.each.denominator)}"
    elif sign > 0:
        text = f"{amount}, after {dollars(limit)} is withheld for the charge that it escaped"
    else:
        text = f"{amount}, which takes it to its stop-loss"
    label = f"Share of the {'surplus' if sign > 0 else 'deficit'} from scarcity in {zone}"
    return {"Capacity Supply Obligation": megawatts(mw), label: text}
