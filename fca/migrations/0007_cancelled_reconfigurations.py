from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("fca", "0006_cancelling"),
        ("registry", "0018_withdrawn_commercial_operation"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.RemoveConstraint(
            model_name="reconfigurationauction",
            name="one_annual_a_number",
        ),
        migrations.RemoveConstraint(
            model_name="reconfigurationauction",
            name="one_reconfiguration_a_month",
        ),
        migrations.AddField(
            model_name="reconfigurationauction",
            name="cancelled_at",
            field=models.DateTimeField(null=True),
        ),
        migrations.AddConstraint(
            model_name="reconfigurationauction",
            constraint=models.UniqueConstraint(
                condition=models.Q(("cancelled_at", None)),
                fields=("period", "number"),
                name="one_annual_a_number",
            ),
        ),
        migrations.AddConstraint(
            model_name="reconfigurationauction",
            constraint=models.UniqueConstraint(
                condition=models.Q(("cancelled_at", None)),
                fields=("month",),
                name="one_reconfiguration_a_month",
            ),
        ),
    ]
