"""The rates, price locks and cleared bids of the auctions that are already final."""

from django.db import migrations

from fca.loaders.early_results import early_cleared
from registry.append_only import lifted

ADDED_RATES = ("prorated_price", "prorated_existing_rate", "penalty_rate", "emergency_generation")


def record_cleared(apps, editor):
    final = apps.get_model("fca", "Auction").objects.filter(status="final", is_mock=False)
    if not final.exists():
        return
    with lifted():
        for auction in final:
            _record(apps, auction)
            _name_summer_resources(apps, auction)
        # PostgreSQL puts no trigger back on a table that still has checks to make.
        editor.connection.check_constraints()


def _record(apps, auction):
    ZonePrice, PriceLock, ClearedBid = (
        apps.get_model("registry", name) for name in ("ZonePrice", "PriceLock", "ClearedBid")
    )
    resources = dict(auction.awards.values_list("resource__code", "resource"))
    zones = {zone.name: zone for zone in auction.period.zones.all()}
    cleared = early_cleared(auction)
    for name, rates in cleared.zones.items():
        ZonePrice.objects.filter(zone=zones[name]).update(
            **{field: getattr(rates, field) for field in ADDED_RATES}
        )
    for name, lock in cleared.locks.items():
        PriceLock.objects.create(resource_id=resources[name], **lock._asdict())
    for bid in cleared.bids:
        ClearedBid.objects.create(
            period=auction.period,
            resource_id=resources[bid.resource],
            kind=bid.kind,
            interface=zones.get(bid.interface),
            mw=bid.mw,
        )


def _name_summer_resources(apps, auction):
    """An award's lines were written together, from June, when only its own resource holds any."""
    Obligation = apps.get_model("registry", "Obligation")
    lines = Obligation.objects.filter(
        entry__action="result.approved", entry__subject=f"auction {auction.pk}"
    )
    awarded = None
    for pk, holder, month in lines.order_by("pk").values_list("pk", "resource", "month"):
        if month.month == 6:
            awarded = holder
        elif holder != awarded:
            Obligation.objects.filter(pk=pk).update(summer_resource=awarded)


class Migration(migrations.Migration):
    dependencies = [("fca", "0004_zone_prices"), ("registry", "0012_cleared")]

    operations = [migrations.RunPython(record_cleared)]
