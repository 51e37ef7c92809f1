from contextlib import contextmanager

from django.db import connection, transaction

from registry.append_only import lifted

PASSWORD = "a test's own password"


def make_user(role, participant=None, username=None):
    from registry.models import Participant, User

    company = participant and Participant.objects.get_or_create(name=participant)[0]
    username = username or "-".join(filter(None, (participant, role))).lower().replace(" ", "-")
    user = User(username=username, role=role, participant=company, email=f"{username}@example.com")
    user.set_password(PASSWORD)
    user.save()
    return user


def sign_in(client, user):
    """A session that has passed both factors."""
    from django_otp import DEVICE_ID_SESSION_KEY
    from django_otp.plugins.otp_totp.models import TOTPDevice

    device, _ = TOTPDevice.objects.get_or_create(
        user=user, confirmed=True, defaults={"name": "app"}
    )
    client.force_login(user, backend="django.contrib.auth.backends.ModelBackend")
    session = client.session
    session[DEVICE_ID_SESSION_KEY] = device.persistent_id
    session.save()
    return client


def make_service(role, participant, username="service"):
    from registry.models import Participant, User

    company = Participant.objects.get_or_create(name=participant)[0]
    return User.objects.create(
        username=username, role=role, participant=company, is_service=True, password="!"
    )


def token_for(user, scope="write"):
    """The value of an Authorization header."""
    from knox.models import AuthToken

    from registry.models import TokenGrant

    token, secret = AuthToken.objects.create(user)
    TokenGrant.objects.create(token=token, name="test", scope=scope)
    return f"Bearer {secret}"


def api_results(user, path):
    """The first page of one of the API's lists."""
    from django.test import Client

    answer = Client().get(f"/api/v1/{path}", headers={"Authorization": token_for(user)})
    return answer.json()["results"]


@contextmanager
def triggers_off():
    """What someone with full rights to the database could do."""
    if connection.vendor == "sqlite":
        with transaction.atomic(), lifted():
            yield
        return
    # `lifted` alters each table, which PostgreSQL refuses once a transaction has written to it.
    with connection.cursor() as cursor:
        cursor.execute("SET session_replication_role = replica")
        try:
            yield
        finally:
            cursor.execute("RESET session_replication_role")
