"""The OpenAPI document, and its browsable page."""

import json
import re
from importlib.resources import files

import jsonschema_rs
import pytest
from django.contrib.staticfiles import finders
from django.urls import reverse
from drf_spectacular.drainage import GENERATOR_STATS

from registry.api.public import document
from tests.registry.builders import make_user, token_for

pytestmark = [pytest.mark.django_db, pytest.mark.one_database]


def test_the_document_is_valid_and_raises_no_warning(client):
    """As `spectacular --validate --fail-on-warn` does, which takes seconds longer."""
    written = client.get("/api/v1/schema/").json()
    assert not GENERATOR_STATS, GENERATOR_STATS.emit_summary()
    standard = files("drf_spectacular.validation") / "openapi_3_1_schema.json"
    validator = jsonschema_rs.validator_for(json.loads(standard.read_text()))
    validator.validate(written)
    assert written["openapi"].startswith("3.1")
    written["paths"]["/api/v1/me/"]["get"]["parameters"] = [{"name": "nowhere"}]
    assert not validator.is_valid(written)


def test_the_document_is_public_and_covers_keys_pages_and_tokens(client):
    paths = client.get("/api/v1/schema/").json()["paths"]
    operations = [(method, each) for path in paths.values() for method, each in path.items()]
    assert len(operations) > 40
    for method, each in operations:
        names = {parameter["name"] for parameter in each.get("parameters", ())}
        assert ("Idempotency-Key" in names) == (method != "get")
        assert ("page" in names) == each["operationId"].startswith("list_")
        assert each["security"] == [{"token": []}]


@pytest.mark.parametrize(
    ("role", "participant"), [("meter_reader", "North"), ("viewer", "North"), ("monitor", None)]
)
def test_the_document_lists_a_role_exactly_where_it_is_let_in(client, role, participant):
    headers = {"Authorization": token_for(make_user(role, participant))}
    reads = {p: each["get"] for p, each in document()["paths"].items() if "get" in each}
    plain = {path: read for path, read in reads.items() if "{" not in path}
    let_in = {path for path in plain if client.get(path, headers=headers).status_code != 403}
    assert let_in == {path for path, read in plain.items() if role in read["x-roles"]}
    assert let_in == {path for path, read in plain.items() if f"`{role}`" in read["description"]}
    assert set() < let_in < set(plain)


def test_the_page_is_public_and_loads_only_the_sites_own_files(client):
    response = client.get(reverse("api-docs"))
    page, policy = response.content.decode(), response["Content-Security-Policy"]
    assert "unsafe" not in policy
    assert "//" not in page
    assets = re.findall(r'"/static/([^"]+)"', page)
    assert len(assets) == 3
    assert all(map(finders.find, assets))
    assert reverse("api-schema") in client.get(reverse("api-docs-script")).content.decode()
