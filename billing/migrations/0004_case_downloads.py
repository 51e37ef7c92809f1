import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("billing", "0003_preliminary_days"),
        ("registry", "0031_webhooks"),
    ]

    operations = [
        migrations.CreateModel(
            name="CaseDownload",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("made_at", models.DateTimeField(null=True)),
                ("archive", models.BinaryField(default=b"")),
                (
                    "not_computed",
                    models.JSONField(
                        default=list, help_text="The codes that the case cannot give."
                    ),
                ),
                ("refusal", models.CharField(blank=True, max_length=200)),
                (
                    "participant",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.participant",
                    ),
                ),
                (
                    "run",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="billing.run",
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(
                        fields=("run", "participant"), name="one_case_download"
                    ),
                    models.UniqueConstraint(
                        condition=models.Q(("made_at", None)),
                        fields=("participant",),
                        name="one_case_waiting",
                    ),
                ],
            },
        ),
    ]
