from django.db import migrations, models

from registry.append_only import append_only


class Migration(migrations.Migration):
    dependencies = [
        ("registry", "0025_end_of_a_lock"),
    ]

    operations = [
        migrations.AlterField(
            model_name="obligation",
            name="price",
            field=models.IntegerField(),
        ),
        migrations.AlterField(
            model_name="obligation",
            name="source",
            field=models.CharField(
                choices=[
                    ("fca", "Forward Capacity Auction"),
                    ("self_supply", "Self-supply"),
                    ("reconfiguration", "Reconfiguration auction"),
                    ("bilateral", "Bilateral"),
                    ("substitution", "Substitution auction"),
                ],
                max_length=20,
            ),
        ),
        migrations.AddConstraint(
            model_name="obligation",
            constraint=models.CheckConstraint(
                condition=models.Q(("price__gte", 0), ("source", "substitution"), _connector="OR"),
                name="price_is_not_negative",
            ),
        ),
        append_only("registry_obligation"),
    ]
