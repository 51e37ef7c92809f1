from django.db import migrations


def queue_unsent_notices(apps, schema_editor):
    Mail, Notice = (apps.get_model("registry", name) for name in ("Mail", "Notice"))
    for notice in Notice.objects.filter(mailed_at=None).order_by("id"):
        users = notice.participant.users.filter(is_active=True)
        Mail.objects.bulk_create(
            Mail(
                user=user,
                address=user.email,
                kind="notice",
                notice=notice,
                queued_at=notice.created_at,
            )
            for user in users.exclude(email="").exclude(role="meter_reader")
        )


def forget_failed_sign_ins(apps, schema_editor):
    """They hold the names as typed, which are often passwords."""
    if schema_editor.connection.vendor == "sqlite":
        schema_editor.execute("PRAGMA secure_delete = ON")
    apps.get_model("axes", "AccessAttempt").objects.all().delete()


class Migration(migrations.Migration):
    dependencies = [
        ("registry", "0015_outbox_and_approvals"),
        ("axes", "0010_accessattemptexpiration"),
    ]

    operations = [
        migrations.RunPython(queue_unsent_notices, migrations.RunPython.noop),
        migrations.RunPython(forget_failed_sign_ins, migrations.RunPython.noop),
    ]
