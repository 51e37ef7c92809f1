import django.db.models.deletion
import django.db.models.functions.text
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="AuditEntry",
            fields=[
                ("number", models.PositiveBigIntegerField(primary_key=True, serialize=False)),
                ("at", models.DateTimeField()),
                (
                    "actor",
                    models.CharField(blank=True, help_text="Blank for the system.", max_length=150),
                ),
                ("action", models.CharField(max_length=50)),
                ("subject", models.CharField(db_index=True, max_length=250)),
                (
                    "details",
                    models.TextField(
                        help_text="Canonical JSON. It holds hashes of bids, never bids."
                    ),
                ),
                ("hash", models.CharField(max_length=64, unique=True)),
            ],
            options={
                "ordering": ["number"],
            },
        ),
        migrations.CreateModel(
            name="CommitmentPeriod",
            fields=[
                ("year", models.PositiveSmallIntegerField(primary_key=True, serialize=False)),
            ],
            options={
                "ordering": ["year"],
            },
        ),
        migrations.CreateModel(
            name="Participant",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=200, unique=True)),
            ],
            options={
                "ordering": ["name"],
            },
        ),
        migrations.CreateModel(
            name="User",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("password", models.CharField(max_length=128, verbose_name="password")),
                (
                    "last_login",
                    models.DateTimeField(blank=True, null=True, verbose_name="last login"),
                ),
                ("username", models.CharField(max_length=150, unique=True)),
                ("name", models.CharField(blank=True, max_length=200)),
                ("email", models.EmailField(blank=True, max_length=254)),
                (
                    "role",
                    models.CharField(
                        choices=[
                            ("viewer", "Viewer"),
                            ("bidder", "Bidder"),
                            ("administrator", "Administrator"),
                            ("auctioneer", "ISO auctioneer"),
                            ("reviewer", "ISO reviewer"),
                            ("settlement_analyst", "ISO settlement analyst"),
                            ("monitor", "Market monitor"),
                        ],
                        max_length=30,
                    ),
                ),
                ("is_active", models.BooleanField(default=True)),
                (
                    "participant",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="users",
                        to="registry.participant",
                    ),
                ),
            ],
            options={
                "ordering": ["username"],
            },
        ),
        migrations.CreateModel(
            name="Resource",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("code", models.CharField(max_length=200, unique=True)),
                ("name", models.TextField(blank=True)),
                (
                    "type",
                    models.CharField(
                        choices=[
                            ("generator", "Generator"),
                            ("intermittent", "Intermittent"),
                            ("import", "Import"),
                            ("emergency_generation", "Emergency generation"),
                            ("on_peak_demand", "On peak demand"),
                            ("seasonal_peak_demand", "Seasonal peak demand"),
                            ("real_time_demand_response", "Real time demand response"),
                        ],
                        max_length=30,
                    ),
                ),
                (
                    "participant",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="resources",
                        to="registry.participant",
                    ),
                ),
            ],
            options={
                "ordering": ["code"],
            },
        ),
        migrations.CreateModel(
            name="Obligation",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("month", models.DateField()),
                (
                    "source",
                    models.CharField(
                        choices=[
                            ("fca", "Forward Capacity Auction"),
                            ("self_supply", "Self-supply"),
                        ],
                        max_length=20,
                    ),
                ),
                (
                    "basis",
                    models.CharField(
                        help_text="Why it has this price, within its source.", max_length=20
                    ),
                ),
                ("mw", models.BigIntegerField()),
                ("price", models.PositiveIntegerField()),
                (
                    "entry",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="obligations",
                        to="registry.auditentry",
                    ),
                ),
                (
                    "resource",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="obligations",
                        to="registry.resource",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="StoredResponse",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("key", models.CharField(max_length=100)),
                ("request_digest", models.CharField(max_length=64)),
                ("status", models.PositiveSmallIntegerField()),
                ("body", models.TextField()),
                ("created_at", models.DateTimeField()),
                (
                    "user",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Zone",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=200)),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("rest_of_pool", "Rest of pool"),
                            ("import_constrained", "Import constrained"),
                            ("export_constrained", "Export constrained"),
                            ("interface", "Interface"),
                        ],
                        max_length=30,
                    ),
                ),
                ("limit", models.PositiveBigIntegerField(default=0)),
                (
                    "parent",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.RESTRICT,
                        related_name="children",
                        to="registry.zone",
                    ),
                ),
                (
                    "period",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="zones",
                        to="registry.commitmentperiod",
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="QualifiedCapacity",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[("existing", "Existing"), ("new", "New")], max_length=10
                    ),
                ),
                ("qualified", models.PositiveBigIntegerField()),
                ("winter_qualified", models.PositiveBigIntegerField(null=True)),
                ("eco_min", models.PositiveBigIntegerField(default=0)),
                ("rationable", models.BooleanField(default=False)),
                ("rationing_minimum", models.PositiveBigIntegerField(default=0)),
                ("offer_floor", models.PositiveIntegerField(null=True)),
                ("grandfathered", models.BooleanField(default=False)),
                ("self_supply", models.PositiveBigIntegerField(default=0)),
                ("price_lock_periods", models.PositiveSmallIntegerField(default=1)),
                ("locked", models.PositiveBigIntegerField(default=0)),
                ("locked_rate", models.PositiveIntegerField(null=True)),
                (
                    "period",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="qualified",
                        to="registry.commitmentperiod",
                    ),
                ),
                (
                    "replaces",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.resource",
                    ),
                ),
                (
                    "resource",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="qualified",
                        to="registry.resource",
                    ),
                ),
                (
                    "yields_to",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.resource",
                    ),
                ),
                (
                    "zone",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="qualified",
                        to="registry.zone",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="AcceptedBid",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("offer", "Offer"),
                            ("static", "Static"),
                            ("permanent", "Permanent"),
                            ("dynamic", "Dynamic"),
                            ("export", "Export"),
                            ("administrative_export", "Administrative export"),
                            ("retirement", "Retirement"),
                        ],
                        max_length=30,
                    ),
                ),
                ("price", models.PositiveIntegerField(null=True)),
                ("mw", models.PositiveBigIntegerField()),
                ("needed_for_reliability", models.BooleanField(default=False)),
                (
                    "capacity",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="bids",
                        to="registry.qualifiedcapacity",
                    ),
                ),
                (
                    "interface",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="registry.zone",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Notice",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "key",
                    models.CharField(help_text="The same key is never sent twice.", max_length=300),
                ),
                ("subject", models.CharField(max_length=300)),
                ("body", models.TextField()),
                ("created_at", models.DateTimeField()),
                ("mailed_at", models.DateTimeField(db_index=True, null=True)),
                (
                    "participant",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="notices",
                        to="registry.participant",
                    ),
                ),
            ],
            options={
                "ordering": ["-id"],
                "constraints": [
                    models.UniqueConstraint(fields=("participant", "key"), name="notice_once")
                ],
            },
        ),
        migrations.AddConstraint(
            model_name="user",
            constraint=models.UniqueConstraint(
                django.db.models.functions.text.Lower("username"), name="username_in_any_case"
            ),
        ),
        migrations.AddConstraint(
            model_name="user",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(
                        ("participant__isnull", False),
                        ("role__in", ("viewer", "bidder", "administrator")),
                    ),
                    models.Q(
                        ("participant__isnull", True),
                        ("role__in", ("auctioneer", "reviewer", "settlement_analyst", "monitor")),
                    ),
                    _connector="OR",
                ),
                name="role_fits_employer",
            ),
        ),
        migrations.AddIndex(
            model_name="obligation",
            index=models.Index(fields=["month", "resource"], name="registry_ob_month_d65a22_idx"),
        ),
        migrations.AddConstraint(
            model_name="obligation",
            constraint=models.CheckConstraint(
                condition=models.Q(("month__day", 1)), name="month_by_its_first_day"
            ),
        ),
        migrations.AddConstraint(
            model_name="obligation",
            constraint=models.CheckConstraint(
                condition=models.Q(("mw", 0), _negated=True), name="obligation_is_not_zero"
            ),
        ),
        migrations.AddConstraint(
            model_name="storedresponse",
            constraint=models.UniqueConstraint(fields=("user", "key"), name="one_answer_a_key"),
        ),
        migrations.AddConstraint(
            model_name="zone",
            constraint=models.UniqueConstraint(fields=("period", "name"), name="one_zone_by_name"),
        ),
        migrations.AddConstraint(
            model_name="zone",
            constraint=models.UniqueConstraint(
                condition=models.Q(("parent", None)), fields=("period",), name="one_root"
            ),
        ),
        migrations.AddConstraint(
            model_name="qualifiedcapacity",
            constraint=models.UniqueConstraint(
                fields=("period", "resource"), name="qualified_once_a_period"
            ),
        ),
    ]
