import json
from datetime import date

import pytest
from django.db import connection

from registry.audit import operation, record
from registry.loaders.history import latest
from registry.models import Asset, Location, UnitDay

DAY, UNITS = date(2025, 7, 1), 400


def rows_handled(plan):
    return plan["Actual Rows"] * plan["Actual Loops"] + sum(
        map(rows_handled, plan.get("Plans", ()))
    )


@pytest.mark.django_db
def test_the_latest_offers_of_a_day_just_loaded_are_found_without_comparing_all_pairs():
    node = Location.objects.create(code="N", kind="node")
    assets = Asset.objects.bulk_create(
        Asset(code=f"G{n}", kind="generator", location=node) for n in range(UNITS)
    )
    for version in (1, 2):
        with operation() as now:
            same = {"market": "da", "day": DAY, "entry": record(now, None, "test", "offers")}
            UnitDay.objects.bulk_create(
                UnitDay(table="unit_offers", asset=each, rows=[version], **same)
                for each in assets[::version]
            )
    stored = UnitDay.objects.filter(day__range=(DAY, DAY))
    found = latest(stored, "table", "asset", "market", "day").filter(table="unit_offers")
    assert list(found.order_by("asset_id").values_list("rows", flat=True)) == [[2], [1]] * (
        UNITS // 2
    )
    if connection.vendor == "postgresql":
        (explained,) = json.loads(found.explain(format="json", analyze=True))
        assert rows_handled(explained["Plan"]) < 20 * UNITS
