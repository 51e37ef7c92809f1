from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("registry", "0010_attempts")]

    operations = [
        # Whatever its date, a period that is already stored was opened under the only edition.
        migrations.AddField(
            model_name="commitmentperiod",
            name="rules",
            field=models.CharField(
                default="2014", help_text="The edition for its auctions and trades.", max_length=10
            ),
            preserve_default=False,
        ),
    ]
