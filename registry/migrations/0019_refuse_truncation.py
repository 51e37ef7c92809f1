from django.db import migrations

from registry.append_only import refuse_truncation


class Migration(migrations.Migration):
    # Every app's append-only tables must be there first.
    dependencies = [
        ("registry", "0018_withdrawn_commercial_operation"),
        ("qualification", "0002_seal_published_capacity"),
        ("fca", "0007_cancelled_reconfigurations"),
        ("bilaterals", "0002_seal_events"),
        ("billing", "0002_replays"),
        ("dasi", "0002_corrections"),
        ("energy", "0001_initial"),
    ]

    operations = [refuse_truncation()]
