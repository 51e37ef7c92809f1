from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("registry", "0022_annual_auctions"),
    ]

    operations = [
        migrations.AlterField(
            model_name="zone",
            name="limit",
            field=models.PositiveBigIntegerField(
                default=0, help_text="Null for a zone that has a demand curve instead.", null=True
            ),
        ),
    ]
