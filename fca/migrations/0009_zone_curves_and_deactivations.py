import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("fca", "0008_starting_prices"),
        ("registry", "0023_zones_without_a_limit"),
    ]

    operations = [
        migrations.AddField(
            model_name="auction",
            name="zone_curves",
            field=models.JSONField(default=dict, help_text="By zone, its curve's points."),
        ),
        migrations.CreateModel(
            name="DeactivationNotice",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("resource", models.CharField(max_length=200, unique=True)),
                ("notified_on", models.DateField()),
                ("deactivates_on", models.DateField()),
                (
                    "imported_with",
                    models.ForeignKey(
                        help_text="The period whose case gave it. Null if it was filed in qualification.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.commitmentperiod",
                    ),
                ),
            ],
        ),
    ]
