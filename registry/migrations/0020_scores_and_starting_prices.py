from django.db import migrations, models

from registry.append_only import append_only, refuse_truncation


def link(to):
    return models.ForeignKey(f"registry.{to}", models.PROTECT, related_name="+")


class Migration(migrations.Migration):
    dependencies = [("registry", "0019_refuse_truncation")]

    operations = [
        migrations.CreateModel(
            name="StartingPrice",
            fields=[
                (
                    "period",
                    models.OneToOneField(
                        "registry.commitmentperiod",
                        models.PROTECT,
                        primary_key=True,
                        related_name="+",
                        serialize=False,
                    ),
                ),
                ("price", models.PositiveIntegerField()),
            ],
        ),
        migrations.CreateModel(
            name="ScoreTransfer",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("bilateral", models.PositiveBigIntegerField(db_index=True)),
                ("seller", link("resource")),
                ("buyer", link("resource")),
                ("interval_start", models.DateTimeField()),
                ("month", models.DateField(db_index=True)),
                ("mw", models.BigIntegerField()),
                ("entry", link("auditentry")),
            ],
        ),
        append_only("registry_startingprice", "registry_scoretransfer"),
        refuse_truncation(),
    ]
