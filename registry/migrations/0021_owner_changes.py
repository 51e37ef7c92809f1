import django.db.models.deletion
from django.db import migrations, models

from registry.append_only import append_only, refuse_truncation


def _key(to: str, related_name: str = "+", db_column: str | None = None) -> models.ForeignKey:  # type: ignore[type-arg]
    return models.ForeignKey(
        on_delete=django.db.models.deletion.PROTECT,
        related_name=related_name,
        to=to,
        db_column=db_column,
    )


class Migration(migrations.Migration):
    dependencies = [("registry", "0020_scores_and_starting_prices")]

    operations = [
        migrations.AlterField(
            "resource", "participant", _key("registry.participant", db_column="participant_id")
        ),
        migrations.RenameField("resource", "participant", "first_owner"),
        migrations.CreateModel(
            name="OwnerChange",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("start", models.DateField()),
                ("entry", _key("registry.auditentry")),
                ("participant", _key("registry.participant")),
                ("resource", _key("registry.resource", "owner_changes")),
            ],
            options={
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(("start__day", 1)), name="owned_by_the_month"
                    )
                ]
            },
        ),
        append_only("registry_ownerchange"),
        refuse_truncation(),
    ]
