from django.db import migrations, models

from registry.append_only import append_only, refuse_truncation


def key():
    return models.BigAutoField(
        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
    )


def link(to, related_name="+"):
    return models.ForeignKey(f"registry.{to}", models.PROTECT, related_name=related_name)


class Migration(migrations.Migration):
    dependencies = [("registry", "0021_owner_changes")]

    operations = [
        migrations.CreateModel(
            name="AnnualAuction",
            fields=[
                ("id", key()),
                ("period", link("commitmentperiod")),
                ("number", models.PositiveSmallIntegerField()),
                ("basis", models.CharField(help_text="Its name in the ledger.", max_length=20)),
                ("closes_at", models.DateTimeField()),
                (
                    "prices",
                    models.JSONField(default=dict, help_text="By area, once the result is final."),
                ),
            ],
            options={
                "ordering": ["period", "number"],
                "constraints": [
                    models.UniqueConstraint(fields=("period", "number"), name="one_annual_auction")
                ],
            },
        ),
        migrations.CreateModel(
            name="ReconfigurationTransaction",
            fields=[
                ("id", key()),
                ("bilateral", models.PositiveBigIntegerField(unique=True)),
                ("auction", link("annualauction", "transactions")),
                ("transferring", link("resource")),
                ("acquiring", link("resource")),
                ("mw", models.PositiveBigIntegerField()),
                ("price", models.PositiveIntegerField()),
                ("entry", link("auditentry")),
            ],
        ),
        append_only("registry_reconfigurationtransaction"),
        refuse_truncation(),
    ]
