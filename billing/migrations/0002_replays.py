import django.db.models.deletion
from django.db import migrations, models

from registry.append_only import append_only


def stop_running_jobs(apps, _editor):
    """A month must not have some of its days settled by each release."""
    fault = "fcm was upgraded while this was running, so run it again."
    apps.get_model("billing", "Job").objects.filter(state="running").update(
        state="failed", faults=[fault]
    )


class Migration(migrations.Migration):
    dependencies = [("billing", "0001_initial")]

    operations = [
        migrations.CreateModel(
            name="Replay",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("release", models.CharField(max_length=20)),
                (
                    "changes",
                    models.JSONField(help_text="[figure, as billed, as corrected] for each."),
                ),
                ("refusal", models.TextField(blank=True)),
                (
                    "entry",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.auditentry",
                    ),
                ),
                (
                    "run",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="replays",
                        to="billing.run",
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(fields=("run", "release"), name="replayed_once")
                ]
            },
        ),
        append_only("billing_replay"),
        migrations.RunPython(stop_running_jobs),
    ]
