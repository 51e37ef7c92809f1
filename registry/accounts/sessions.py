"""Django's sessions in the database, read with plain SQL since every page reads one."""

from typing import Any

from django.contrib.sessions.backends import db
from django.utils import timezone

from registry import sql

_DATA = 'SELECT session_data FROM "django_session" WHERE session_key = %s AND expire_date > %s'


class SessionStore(db.SessionStore):
    """Django signs a session with this class's name, so another name would sign everyone out."""

    def load(self) -> dict[str, Any]:
        found = sql.rows(_DATA, self.session_key or "", timezone.now())
        # Django's own also forgets a key that is unknown or expired.
        return self.decode(found[0][0]) if found else super().load()
