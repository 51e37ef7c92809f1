"""The starting prices of the auctions that are already final."""

from django.db import migrations

from market.units import price


def record_starting_prices(apps, editor):
    StartingPrice = apps.get_model("registry", "StartingPrice")
    for auction in apps.get_model("fca", "Auction").objects.filter(status="final", is_mock=False):
        starting = price(auction.result.record["starting_price"])
        StartingPrice.objects.create(period_id=auction.period_id, price=starting)


class Migration(migrations.Migration):
    dependencies = [
        ("fca", "0007_cancelled_reconfigurations"),
        ("registry", "0020_scores_and_starting_prices"),
    ]

    operations = [migrations.RunPython(record_starting_prices)]
