"""Conditional reads of the API."""

import pytest

from registry.api.public import document
from tests.fca import live
from tests.registry.builders import token_for

pytestmark = [pytest.mark.django_db, pytest.mark.one_database]


def test_a_read_is_304_until_more_than_the_clock_changes(client):
    m = live.market()
    token, auction = token_for(m.alpha), f"auctions/{m.auction.pk}/"

    def read(path, etag="", token=token):
        return client.get(
            f"/api/v1/{path}", headers={"Authorization": token, "If-None-Match": etag}
        )

    etags = {path: read(path)["ETag"] for path in (auction, f"{auction}rounds/", "events/")}
    assert "server_time" in read(auction).json()
    for path, etag in etags.items():
        same = read(path, etag)
        assert (same.status_code, same.content, same["ETag"]) == (304, b"", etag)
        assert same["Cache-Control"] == "no-store"
        assert read(path, etag, token="Bearer wrong").status_code == 401
    live.announce(m)
    assert [read(*each).status_code for each in etags.items()] == [200, 200, 200]

    own = read(f"{auction}positions/")["ETag"]
    assert read(f"{auction}positions/", own, token_for(m.beta)).status_code == 200
    assert read("auctions/99/", "*").status_code == 404


def test_the_document_says_so_of_reads_alone():
    for operations in document()["paths"].values():
        for method, each in operations.items():
            names = [parameter["name"] for parameter in each["parameters"]]
            assert ("If-None-Match" in names) == ("304" in each["responses"]) == (method == "get")
