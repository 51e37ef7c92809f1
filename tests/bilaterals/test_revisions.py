"""A revision or an amendment changes what it names, and nothing else."""

from collections import Counter
from datetime import date
from random import Random

import pytest

from bilaterals.models import Trade
from bilaterals.operations import designating, trading
from bilaterals.verification import bilateral_findings
from market.calendar import EASTERN, HOUR, day_bounds, period_months
from market.faults import Conflict, Refusal
from market.units import mw
from registry import audit
from registry.models import Resource, SupplementalAssignment
from settlement.loaders.registered import registered_rows
from tests.bilaterals.live import JULY, PERIOD, confirm, ledger, market, submit, supply, terms
from tests.bilaterals.test_pages import Pages
from tests.fca.builders import base
from tests.fcm import recipes

pytestmark = pytest.mark.django_db
MONTHS = list(period_months(PERIOD))[6:]
"""December to May."""


def load(m, first, last, megawatts, revises=None):
    cells = {"transferring": "Alpha", "acquiring": "Beta", "zone": "IMP", "mw": megawatts}
    cells |= {"first_month": f"{MONTHS[first]:%Y-%m}", "last_month": f"{MONTHS[last]:%Y-%m}"}
    given = terms("load", **cells, revises=revises.pk if revises else "")
    return confirm(m.beta, submit(m.alpha, given, "load"))


def settled(month: date):
    return sum(row["mw"] for row in registered_rows(month)["load_bilaterals"]) // mw(1)


def test_a_load_trade_revised_from_march_keeps_december_to_february():
    m = ledger()
    first = load(m, 0, 5, 30)
    second = load(m, 3, 5, 20, first)
    assert list(map(settled, MONTHS)) == [30, 30, 30, 20, 20, 20]
    alpha = Pages(m.alpha)
    assert f"covers from December {PERIOD} to February {PERIOD + 1}" in alpha.get("trade", first.pk)
    assert f'value="{PERIOD + 1}-02"' in alpha.get("trade-revise", first.pk)

    with pytest.raises(Refusal, match="changes nothing"):
        load(m, 0, 1, 30, first)
    with pytest.raises(Conflict, match="nothing to revise"):
        load(m, 4, 4, 5, first)
    load(m, 2, 3, 0, second)
    assert list(map(settled, MONTHS)) == [30, 30, 0, 0, 20, 20]
    load(m, 0, 5, 7, first)
    assert list(map(settled, MONTHS)) == [7] * 6
    assert Trade.objects.filter(status="approved").count() == 1
    assert list(bilateral_findings()) == []


def test_each_month_settles_as_the_last_revision_that_named_it():
    m, random = ledger(), Random(15)
    expected, holders = [50] * 6, [load(m, 0, 5, 50)] * 6
    for megawatts in range(1, 13):
        first, last = sorted(random.choices(range(6), k=2))
        made = load(m, first, last, megawatts, holders[random.randint(first, last)])
        for month in range(first, last + 1):
            expected[month], holders[month] = megawatts, made
        assert list(map(settled, MONTHS)) == expected
    assert list(bilateral_findings()) == []


def test_a_supplement_revised_for_some_hours_keeps_the_others():
    m = ledger()
    day = {"first_day": JULY, "last_day": JULY}
    designating.designate(actor=m.beta, terms={"resource": "R1", "mw": mw(70), **day})

    def assign(start, end, megawatts, revises=""):
        cells = {"start": f"{JULY}T{start}:00", "end": f"{JULY}T{end}:00", "revises": revises}
        given = terms("supplemental", supplemental="R1", supplemented="R3", mw=megawatts, **cells)
        return confirm(m.alpha, submit(m.beta, given, "supplemental"))

    def hourly():
        found = Counter()
        for row in registered_rows(JULY)["supplemental_bilaterals"]:
            for hour in range(*(row[each].astimezone(EASTERN).hour for each in ("start", "end"))):
                found[hour] += row["mw"] // mw(1)
        return [found[hour] for hour in range(13, 18)]

    first = assign(13, 18, 50)
    second = assign(15, 16, 70, first.pk)
    assert hourly() == [50, 50, 70, 50, 50]
    with pytest.raises(Refusal, match="misses by 1 MW"):
        assign(13, 14, 21)
    assign(14, 17, 60, second.pk)
    assert hourly() == [50, 60, 60, 60, 50]
    assert list(bilateral_findings()) == []


def test_an_amendment_that_fails_or_changes_nothing_leaves_the_proposal():
    m = market()
    proposal = submit(m.beta, supply("R3", "R1", 10))
    named = {"actor": m.alpha, "trade_id": proposal.pk, "version": 1}
    with pytest.raises(Refusal, match="already the terms"):
        trading.amend(**named, terms=supply("R3", "R1", 10))
    failed = trading.amend(**named, terms=supply("R3", "R1", 101))  # R1 has room for 100 MW.
    assert (failed.status, failed.mw) == ("rejected", mw(101))
    stands = confirm(m.alpha, proposal)
    assert (stands.status, stands.version, stands.mw) == ("confirmed", 1, mw(10))
    assert list(bilateral_findings()) == []


def test_june_s_supplement_between_new_resources_does_not_stop_may():
    m = recipes.staff()
    recipes.finalise(m, **recipes.ELECTING)
    new = ["N Alpha ROP generator existing 60", "J Alpha ROP generator existing 10"]
    recipes.finalise(m, resources=[base(1070), *new], period=2019)
    start = day_bounds(date(2019, 6, 20))[0]
    with audit.operation() as now:
        SupplementalAssignment.objects.create(
            bilateral=1,
            supplemental=Resource.objects.get(code="J"),
            supplemented=Resource.objects.get(code="N"),
            start=start,
            end=start + HOUR,
            mw=mw(1),
            entry=audit.record(now, None, "trade.approved", "trade 1"),
        )
    assert recipes.paid(recipes.settle(m, 2019, 5), "FCA_PAYMENT")["Alpha"] == 600_000
    assert len(registered_rows(date(2019, 6, 1))["supplemental_bilaterals"]) == 1
