from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("energy", "0001_initial"),
    ]

    operations = [
        migrations.AlterField(
            model_name="internalbilateral",
            name="kind",
            field=models.CharField(
                choices=[
                    ("market", "Market"),
                    ("market_and_losses", "Market and losses"),
                    ("load", "Load"),
                    ("forward_tmnsr", "Forward tmnsr"),
                    ("forward_tmor", "Forward tmor"),
                ],
                max_length=20,
            ),
        ),
    ]
