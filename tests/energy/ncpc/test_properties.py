"""Random days against a plain reading of the rule. `Settled` checks the signs and the balance."""

from fractions import Fraction
from math import floor

from hypothesis import assume, given, settings
from hypothesis import strategies as st

from tests.energy.ncpc.plant import flags, settle

EXAMPLES = settings(max_examples=settings().max_examples // 6)
LEVELS = st.sampled_from([0, 0, 20, 44, 50, 50, 73, 95, 100, 120])
PRICES = st.integers(-2000, 7000).map(lambda cents: Fraction(cents, 100))
HOURS = st.lists(st.tuples(LEVELS, LEVELS, LEVELS, PRICES, PRICES), min_size=2, max_size=8)
REASONS = ["economic", "second_contingency", "voltage", "second_contingency_and_voltage"]
OWNERS = (("A", "0.3"), ("B", "0.7"))


def cost(mwh):
    return 30 * min(mwh, 50) + 40 * max(0, mwh - 50)


def rounded(amount):
    return Fraction(floor(100 * max(0, amount) + Fraction(1, 2)), 100)


def runs(values):
    found = []
    for hour, value in enumerate(values):
        if value and hour and values[hour - 1]:
            found[-1].append(hour)
        elif value:
            found.append([hour])
    return found


def day_ahead(cleared, prices):
    hours = [(mwh, price) for mwh, price in zip(cleared, prices, strict=True) if mwh]
    return 1000 * len(runs(cleared)) + sum(100 + cost(mwh) - mwh * price for mwh, price in hours)


def real_time(output, desired, cleared, prices):
    """For a Minimum Run Time of three hours, and no log: each stop while dispatched is a trip."""
    total, ran, tripped_at, fees, unused = 0, 0, None, [], len(runs(cleared))
    for period in runs(output):
        unasked = tripped_at is not None and all(desired[tripped_at : period[0]])
        after = period[-1] + 1
        tripped_at = after if after < len(output) and desired[after] else None
        ordered = next((desired[h] for h in period if desired[h] or output[h] >= 37.5), 0)
        if not unasked and any(cleared[h] for h in period):
            unused -= 1
        elif not unasked and ordered:
            fees.append(1000 * (min(1, Fraction(len(period), 3)) if tripped_at else 1))
        for hour in period:
            ran += 1
            made, point, base = output[hour], desired[hour], cleared[hour]
            level, no_load = min(made, point), 0
            if unasked:
                base = max(base, 50)
            if not point or (unasked and level <= base):
                continue
            if not unasked and ran > sum(map(bool, cleared)):
                no_load = 100 * (Fraction(level, 50) if level < 45 else 1)
            loss = cost(min(made, max(point, 50))) - cost(base) + no_load
            loss -= (made - base) * prices[hour]
            nearest = min(max(made, point), max(point, 50))
            if 10 * abs(made - nearest) <= nearest or loss <= 0:
                total += loss
    return total + sum(fees[max(0, unused) :])


def settled(output, desired, cleared, da, rt, **more):
    da, rt = ({hour: f"{float(p):.2f}" for hour, p in enumerate(each)} for each in (da, rt))
    quantities = (dict(enumerate(each)) for each in (output, desired, cleared))
    return settle(*quantities, da=da, rt=rt, owners=OWNERS, offer={"min_run_hours": 3}, **more)


@EXAMPLES
@given(HOURS)
def test_both_credits_match_the_reference(hours):
    output, desired, cleared, da, rt = zip(*hours, strict=True)
    summary = settled(output, desired, cleared, da, rt).days[0].uplift.summary()
    found = {row[0]: Fraction(row[-1], 100) for row in summary if row[2] == "make-whole"}
    owed = {
        "da": rounded(day_ahead(cleared, da)),
        "rt": rounded(real_time(output, desired, cleared, rt)),
    }
    assert found == {market: credit for market, credit in owed.items() if credit}


@EXAMPLES
@given(st.integers(18, 29), st.integers(1, 8), st.integers(18, 29), st.integers(1, 4))
def test_one_start_earns_one_fee_wherever_midnight_falls(began, ran, first, cleared):
    output = dict.fromkeys(range(began, began + ran), 50)
    schedule = dict.fromkeys(range(first, first + cleared), 50)
    assume(output.keys() & schedule.keys() or began // 24 == first // 24)
    desired = dict.fromkeys(range(18, 38), 0) | output
    found = settle(output, desired, schedule, da=30, rt=30, offer={"no_load_fee": 0})
    assert found.da + found.rt == 1000


@EXAMPLES
@given(st.lists(st.tuples(st.integers(50, 100), PRICES, st.sampled_from(REASONS)), max_size=6))
def test_a_unit_that_does_as_it_is_told_is_made_whole_and_no_more(hours):
    output, prices, reasons = zip((50, 20, "economic"), *hours, strict=True)
    log = [row for hour, reason in enumerate(reasons) for row in flags(hour, reason=reason)]
    found = settled(output, output, [0] * len(output), prices, prices, commitments=log)
    revenue = sum(mwh * price for mwh, price in zip(output, prices, strict=True))
    offered = 1000 + sum(100 + cost(mwh) for mwh in output)
    assert revenue + Fraction(sum(found.credits.values())) == max(offered, revenue)
