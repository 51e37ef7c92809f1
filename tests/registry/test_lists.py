"""The base of every list. The route walk also sorts and exports each page's lists."""

import csv
import re

import pytest
from django.http import HttpResponse
from django.template import RequestContext, Template
from django.test import RequestFactory

from registry.models import User
from registry.pages.lists import Action, Column, ListTable, Money
from registry.pages.lists.middleware import export_list
from tests.fcm.walk import client_of
from tests.registry.builders import make_user

ROWS = [
    {"name": "b", "cents": 1_000_00, "secret": "x"},
    {"name": "=1+1", "cents": -5, "secret": "z"},
    {"name": "<i>C</i>", "cents": None, "secret": "w"},
    {"name": "A", "cents": 200_00, "secret": "y"},
]


class Payments(ListTable):
    caption = "Payments"
    page_size = 3

    name = Column("Name")
    cents = Money("Amount", total=True)
    secret = Column("Secret")
    pay = Action("<button>Pay {{ record.name }}</button>")


def get(query, page="{% render_table table %}", **options):
    def view(request):
        table = Payments(request, ROWS, exclude=("secret",), **options)
        return HttpResponse(Template(page).render(RequestContext(request, {"table": table})))

    return export_list(view)(RequestFactory().get(f"/?{query}"))


def names(query, **options):
    return re.findall(r'<th scope="row">(.*?)</th>', get(query, **options).text)


USUAL = ["b", "=1+1", "&lt;i&gt;C&lt;/i&gt;"]


def test_figures_sort_by_value_with_blanks_last_and_are_totalled_over_every_page():
    assert names("sort=cents") == ["=1+1", "A", "b"]
    assert names("sort=-cents") == ["b", "A", "=1+1"]
    last = get("sort=-cents&page=2").text
    assert "&lt;i&gt;C" in last
    assert "$1,199.95" in last
    assert 'aria-sort="descending"><a href="?sort=cents">Amount' in last


@pytest.mark.parametrize(
    "query", ["sort=secret", "sort=pay", "sort=--name", "sort=-", "page=x", "q=%00", "per_page=1"]
)
def test_a_hidden_column_or_a_bad_value_changes_nothing(query):
    assert names(query) == USUAL


def test_a_search_reads_only_the_columns_shown():
    assert names("q=a") == ["A"]
    assert "Nothing matches “z”" in get("q=z").text


def test_a_list_reads_only_the_parameters_with_its_prefix():
    assert names("q=a&sort=cents&page=2&export=csv", prefix="own-") == USUAL
    assert names("own-sort=-name&own-page=9", prefix="own-") == USUAL[2:]
    assert '"?q=%22&amp;own-page=2#own-list">Next' in get("q=%22", prefix="own-").text


def test_an_export_has_every_page_as_plain_values_that_a_spreadsheet_will_not_run():
    file = get("sort=cents&page=2&export=csv")
    assert file["Content-Disposition"] == 'attachment; filename="payments.csv"'
    assert file.text == "Name,Amount\n'=1+1,-0.05\nA,200.00\nb,1000.00\n<i>C</i>,\n"
    assert get("q=200&export=csv").text == "Name,Amount\nA,200.00\n"


def test_a_list_that_its_page_does_not_draw_cannot_be_exported():
    assert get("export=csv", "{% if staff %}{% render_table table %}{% endif %}").text == ""


def test_an_administrator_sorts_and_exports_only_its_own_users(db):
    own = make_user("administrator", "Alpha")
    colleague, rival = make_user("viewer", "Alpha"), make_user("viewer", "Beta")
    User.objects.filter(pk__in=[colleague.pk, rival.pk]).update(name='=HYPERLINK("x")')
    client = client_of(own)

    def exported(**query):
        file = client.get("/users/", {"export": "csv", **query})
        return [(row["User"], row["Name"]) for row in csv.DictReader(file.text.splitlines())]

    assert exported(q="hyperlink") == [(colleague.username, """'=HYPERLINK("x")""")]
    assert [name for name, _ in exported(sort="-role")] == [colleague.username, own.username]


def test_a_refused_filter_is_explained_and_exports_nothing(db):
    answer = client_of(make_user("monitor")).get("/audit/?first_day=soon&export=csv")
    assert "Enter a valid date" in answer.text
    assert "Content-Disposition" not in answer


def test_a_list_that_is_too_long_is_not_exported_until_it_is_narrowed():
    refused = get("export=csv", most_exported=3)
    assert refused.status_code == 400
    assert "too long to export. Narrow it to 3 rows." in refused.text
    assert "Export CSV" not in refused.text
    assert get("q=200&export=csv", most_exported=3).text == "Name,Amount\nA,200.00\n"
    assert get("export=csv", most_exported=4).text.count("\n") == 5
