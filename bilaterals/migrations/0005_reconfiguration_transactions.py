from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("bilaterals", "0004_score_trades")]

    operations = [
        migrations.AlterField(
            model_name="trade",
            name="kind",
            field=models.CharField(
                choices=[
                    ("supply", "Capacity Supply Obligation Bilateral"),
                    ("load", "Capacity Load Obligation Bilateral"),
                    ("supplemental", "Supplemental Availability Bilateral"),
                    ("score", "Capacity Performance Bilateral"),
                    ("reconfiguration", "Annual Reconfiguration Transaction"),
                ],
                max_length=20,
            ),
        ),
    ]
