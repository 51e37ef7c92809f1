from django.db import migrations

from registry.append_only import append_only

HISTORY = (
    "openingcase",
    "countedbids",
    "latecorrection",
    "submission",
    "reliabilitydecision",
    "announcement",
    "result",
    "award",
)


class Migration(migrations.Migration):
    dependencies = [("fca", "0001_initial")]
    operations = [append_only(*(f"fca_{name}" for name in HISTORY))]
