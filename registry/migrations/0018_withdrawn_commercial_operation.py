from django.db import migrations, models

from registry.append_only import append_only


class Migration(migrations.Migration):
    dependencies = [
        ("registry", "0017_removed_designations"),
    ]

    operations = [
        migrations.AlterField(
            model_name="commercialoperation",
            name="day",
            field=models.DateField(help_text="Null takes back an earlier row.", null=True),
        ),
        append_only("registry_commercialoperation"),
    ]
