import pytest
from django.db import connection
from django.utils import timezone

from registry import sql
from registry.compiled import compiled
from registry.models import Notice, User
from tests.registry.builders import make_user

pytestmark = pytest.mark.django_db


def users(ids, role):
    return User.objects.select_related("participant").filter(pk__in=ids, role=role)


def test_a_compiled_queryset_gives_what_the_queryset_does(django_assert_num_queries):
    made = [make_user("bidder", "Alpha"), make_user("bidder", "Beta"), make_user("reviewer")]
    User.objects.update(last_login=timezone.now())
    ids, read = [each.pk for each in made], compiled(users)

    def seen(found):
        return [(u.pk, u.last_login, repr(u.is_active), str(u.participant)) for u in found]

    # Often enough for PostgreSQL to keep a plan.
    for given in [(ids, "bidder"), (ids[1:], "bidder"), (ids, "reviewer")] * 4:
        expected = seen(users(*given))
        with django_assert_num_queries(1):
            assert seen(read(*given)) == expected != []
    assert read(ids, "' OR ''='") == read([2**63], "bidder") == []


def test_only_the_rows_that_were_stored_are_returned():
    party, now = make_user("bidder", "Alpha").participant, timezone.now()

    def store(keys):
        notices = [Notice(participant=party, key=f"k{n}", body="%s;", created_at=now) for n in keys]
        return sql.create_all(notices, '"key"', ignore_conflicts=True)

    first, second = store(range(150)), store(range(148, 152))
    assert [key for _, key in second] == ["k150", "k151"]
    stored = Notice.objects.filter(created_at=now, body="%s;").order_by("pk")
    assert first + second == list(stored.values_list("pk", "key"))


def test_a_plan_for_an_empty_table_is_not_kept_once_it_has_grown(monkeypatch):
    if connection.vendor != "postgresql":
        pytest.skip("Only PostgreSQL's plans are kept")

    def whole_reads_in(lookups):
        reads = "SELECT pg_stat_get_xact_numscans('growing'::regclass)"
        [(before,)] = sql.rows(reads)
        for _ in range(lookups):
            sql.rows("SELECT id FROM growing WHERE id = %s", 1)
        return sql.rows(reads)[0][0] - before

    monkeypatch.setattr(sql, "_REPLAN_EVERY", 10**9)
    with connection.cursor() as cursor:
        cursor.execute("CREATE TEMPORARY TABLE growing (id int PRIMARY KEY); ANALYZE growing")
        whole_reads_in(10)
        cursor.execute("INSERT INTO growing SELECT generate_series(1, 5000)")
    assert whole_reads_in(10) == 10
    monkeypatch.setattr(sql, "_REPLAN_EVERY", 10)
    whole_reads_in(10)
    assert whole_reads_in(10) == 0
