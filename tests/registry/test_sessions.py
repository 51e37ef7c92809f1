from datetime import timedelta

import pytest
from django.contrib.sessions.backends import db

from registry.accounts.sessions import SessionStore


@pytest.mark.django_db
def test_a_session_that_django_s_own_store_saved_is_read_until_it_expires(time_machine):
    time_machine.move_to("2020-01-01T12:00Z", tick=False)
    saved = db.SessionStore()
    saved["user"] = 7
    saved.save()
    time_machine.shift(timedelta(hours=12, seconds=-1))
    assert SessionStore(saved.session_key).load() == {"user": 7}
    time_machine.shift(timedelta(seconds=1))
    for key in (saved.session_key, "no-such-session"):
        store = SessionStore(key)
        assert (store.load(), store.session_key) == ({}, None)
