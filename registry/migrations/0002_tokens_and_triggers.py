import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models

from registry.append_only import append_only


class Migration(migrations.Migration):
    # Knox's table refers to the user, so it comes between the two migrations.
    dependencies = [
        ("registry", "0001_initial"),
        ("knox", "0009_extend_authtoken_field"),
    ]
    operations = [
        migrations.CreateModel(
            name="TokenGrant",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=100)),
                (
                    "scope",
                    models.CharField(
                        choices=[("read", "Read only"), ("write", "Read and write")], max_length=10
                    ),
                ),
                (
                    "token",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="grant",
                        to=settings.KNOX_TOKEN_MODEL,
                    ),
                ),
            ],
        ),
        append_only("registry_auditentry", "registry_obligation"),
    ]
