import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("registry", "0029_event_feed"),
        migrations.swappable_dependency(settings.KNOX_TOKEN_MODEL),
    ]

    operations = [
        migrations.AddField(
            model_name="tokengrant",
            name="previous",
            field=models.OneToOneField(
                help_text="The secret that the last rotation replaced.",
                null=True,
                on_delete=django.db.models.deletion.SET_NULL,
                related_name="+",
                to=settings.KNOX_TOKEN_MODEL,
            ),
        ),
        migrations.AddField(
            model_name="user",
            name="is_service",
            field=models.BooleanField(
                db_default=False,
                default=False,
                help_text="A participant's program, and not a person.",
            ),
        ),
        migrations.AlterField(
            model_name="tokengrant",
            name="scope",
            field=models.CharField(help_text="One or more, with spaces between.", max_length=100),
        ),
        migrations.AddConstraint(
            model_name="user",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("is_service", False),
                    models.Q(
                        ("email", ""),
                        ("password__startswith", "!"),
                        ("role__in", ("viewer", "bidder", "meter_reader")),
                    ),
                    _connector="OR",
                ),
                name="service_account_is_no_person",
            ),
        ),
    ]
