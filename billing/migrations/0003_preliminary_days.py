from django.db import migrations, models

from registry.append_only import append_only


class Migration(migrations.Migration):
    dependencies = [
        ("billing", "0002_replays"),
    ]

    operations = [
        migrations.RemoveConstraint(
            model_name="job",
            name="one_job_at_a_time",
        ),
        migrations.RemoveConstraint(
            model_name="run",
            name="one_version",
        ),
        migrations.AddField(
            model_name="job",
            name="day",
            field=models.DateField(
                help_text="Given if it is preliminary, and never billed.", null=True
            ),
        ),
        migrations.AddField(
            model_name="run",
            name="day",
            field=models.DateField(
                help_text="Given if it is preliminary, and never billed.", null=True
            ),
        ),
        migrations.AddConstraint(
            model_name="job",
            constraint=models.UniqueConstraint(
                condition=models.Q(("day", None), ("state", "running")),
                fields=("market", "month"),
                name="one_job_at_a_time",
            ),
        ),
        migrations.AddConstraint(
            model_name="job",
            constraint=models.UniqueConstraint(
                condition=models.Q(("state", "running")),
                fields=("market", "day"),
                name="one_job_for_a_day",
            ),
        ),
        migrations.AddConstraint(
            model_name="run",
            constraint=models.UniqueConstraint(
                condition=models.Q(("day", None)),
                fields=("market", "month", "version"),
                name="one_version",
            ),
        ),
        migrations.AddConstraint(
            model_name="run",
            constraint=models.UniqueConstraint(
                fields=("market", "day", "version"), name="one_day_version"
            ),
        ),
        append_only("billing_run"),
    ]
