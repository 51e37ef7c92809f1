import django.db.models.deletion
from django.db import migrations, models

from registry.append_only import append_only

PROTECT = django.db.models.deletion.PROTECT
KINDS = ("offer", "static", "permanent", "dynamic", "export", "administrative_export", "retirement")


def key():
    return models.BigAutoField(
        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
    )


def link(to, related_name="+", **options):
    return models.ForeignKey(
        on_delete=PROTECT, related_name=related_name, to=f"registry.{to}", **options
    )


class Migration(migrations.Migration):
    # fca's migration writes zones' prices without the columns that are added here.
    dependencies = [("registry", "0011_period_rules"), ("fca", "0004_zone_prices")]

    operations = [
        # fca's migration 0005 fills these in for the auctions that are already final.
        *(
            migrations.AddField("zoneprice", name, field(default=0), preserve_default=False)
            for name, field in (
                ("prorated_price", models.PositiveIntegerField),
                ("prorated_existing_rate", models.PositiveIntegerField),
                ("penalty_rate", models.PositiveIntegerField),
                ("emergency_generation", models.PositiveBigIntegerField),
            )
        ),
        migrations.AddField("qualifiedcapacity", "load_entity", link("participant", null=True)),
        migrations.AddField(
            "obligation",
            "load_entity",
            link(
                "participant",
                null=True,
                db_index=False,
                help_text="Whose load self-supply serves, if its designation names one.",
            ),
        ),
        migrations.AddField(
            "obligation",
            "summer_resource",
            link(
                "resource",
                null=True,
                db_index=False,
                help_text="Whose award this is part of, if it is held for a composite offer.",
            ),
        ),
        migrations.CreateModel(
            name="PriceLock",
            fields=[
                ("id", key()),
                ("resource", link("resource", "price_locks")),
                ("first_period", models.PositiveSmallIntegerField()),
                ("last_period", models.PositiveSmallIntegerField()),
                ("mw", models.PositiveBigIntegerField()),
                ("rate", models.PositiveIntegerField()),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(
                        fields=("resource", "first_period"), name="one_lock_an_award"
                    )
                ]
            },
        ),
        migrations.CreateModel(
            name="ClearedBid",
            fields=[
                ("id", key()),
                ("period", link("commitmentperiod")),
                ("resource", link("resource")),
                (
                    "kind",
                    models.CharField(
                        choices=[(kind, kind.replace("_", " ").capitalize()) for kind in KINDS],
                        max_length=30,
                    ),
                ),
                ("interface", link("zone", null=True)),
                ("mw", models.PositiveBigIntegerField()),
            ],
        ),
        append_only(
            "registry_zoneprice", "registry_obligation", "registry_pricelock", "registry_clearedbid"
        ),
    ]
