from django.db import migrations

from registry.seals import seal


class Migration(migrations.Migration):
    dependencies = [("registry", "0012_cleared")]

    operations = [
        seal("registry.IntervalDay", "kind", "name", "day", "minutes", "packed"),
        seal("registry.UnitDay", "table", "asset", "market", "day", "rows"),
        seal("registry.Obligation", "resource", "month", "source", "basis", "mw", "price"),
    ]
