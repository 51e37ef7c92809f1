from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("qualification", "0002_seal_published_capacity"),
    ]

    operations = [
        migrations.AlterField(
            model_name="filing",
            name="kind",
            field=models.CharField(
                choices=[
                    ("show_of_interest", "Show of interest"),
                    ("package", "Qualification package"),
                    ("progress", "Progress report"),
                    ("challenge", "Challenge"),
                    ("de_list", "De-list bid"),
                    ("retirement", "Retirement request"),
                    ("deactivation", "Deactivation notice"),
                    ("self_supply", "Self-supply designation"),
                    ("composite", "Composite offer"),
                    ("winter_capacity", "Consent to lend"),
                ],
                max_length=30,
            ),
        ),
    ]
