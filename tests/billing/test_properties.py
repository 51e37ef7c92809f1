"""Whatever is corrected, the bills add up to a fresh run."""

from collections import Counter

import pytest
from django.db import transaction
from hypothesis import given, settings
from hypothesis import strategies as st

from billing.models import InvoiceItem
from market.tables import read_uploads
from settlement.rules.settle import settle_capacity
from settlement.tables import TABLES, capacity_from
from tests.billing import live

pytestmark = [pytest.mark.django_db, pytest.mark.one_database]


@st.composite
def corrections(draw):
    mw = st.decimals(1, 120, places=3)
    loads = draw(st.lists(st.sampled_from(["Alpha", "Beta", "Gamma"]), unique=True, min_size=1))
    header = live.TABLES["peak_contributions"].splitlines()[0]
    return {
        "availability": live.TABLES["availability"].replace(",60", f",{draw(mw)}"),
        "peak_contributions": "\n".join([header, *(f"{n},ROP,9,{draw(mw)}" for n in loads)]),
    }


def fresh(tables):
    texts = live.TABLES | tables | {"settings": "name,value\nmonth,2018-07\nrules,2014"}
    files = {f"{name}.csv": text.replace(" ", "").encode() for name, text in texts.items()}
    totals = settle_capacity(capacity_from(read_uploads(files, TABLES))).settlement.totals()
    return Counter({(n, code): c for n, each in totals.items() for code, c in each.items()})


def test_a_bill_and_its_resettlements_equal_a_fresh_run():
    m = live.market()
    live.issue(m, live.run(m))

    @settings(max_examples=4)
    @given(st.lists(corrections(), min_size=1, max_size=2))
    def check(versions):
        with transaction.atomic():
            for tables in versions:
                live.load(m, **tables)
                live.issue(m, live.run(m))
            billed = Counter()
            for item in InvoiceItem.objects.select_related("invoice__participant"):
                billed[item.invoice.participant.name, item.code] += item.cents
            transaction.set_rollback(True)
        assert billed == fresh(versions[-1])

    check()
