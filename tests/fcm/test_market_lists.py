"""Every list on the capacity auctions' and bilaterals' pages sorts, searches and exports."""

import csv
import html
import re

import pytest
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from tests.bilaterals import live as trading
from tests.fca import live
from tests.fca.reconfiguration import live as reconfiguring
from tests.registry.builders import make_user, sign_in

pytestmark = pytest.mark.django_db


def exports(user, name, *args):
    """Follow each heading of a page's lists, and return each list's rows by its file's name."""
    client, path = sign_in(Client(), user), reverse(name, args=args)
    page, files = client.get(path).text, {}
    for link in map(html.unescape, re.findall(r'href="(\?[^"#]*(?:sort|export)=[^"#]*)', page)):
        response = client.get(path + link)
        assert response.status_code == 200
        if "export=" in link:
            filename = re.search(r'filename="(.*)\.csv', response["Content-Disposition"])[1]
            files[filename] = list(csv.DictReader(response.text.lstrip("\ufeff").splitlines()))
    return files


def test_an_auctions_lists_export_only_what_each_user_may_see():
    m = live.market([*live.FLEET, "+1 Alpha ROP generator new 5"])
    live.announce(m)
    live.bid(m, m.alpha, SOLAR=[(13, 0)], **{"+1": [(13, 0)]})
    live.bid(m, m.beta, PEAKER=[(13, 0)])
    number = m.auction.pk
    assert exports(m.auctioneer, "submissions", number) == {}
    [own] = exports(m.beta, "submissions", number)["submissions"]
    assert own["Resources"] == "PEAKER"
    attendance = exports(m.auctioneer, "console", number)["who-has-submitted"]
    assert {each["Status"] for each in attendance if each["Participant"] == "Beta"} == {"Submitted"}
    live.close(m)
    bids = exports(m.reviewer, "console-bids", number, 1)["bids"]
    assert [(each["Resource"], each["Price"]) for each in bids] == [
        ("'+1", "13.000"),
        ("PEAKER", "13.000"),
        ("SOLAR", "13.000"),
    ]
    live.publish(m)
    live.finalise(m)
    assert [each["Resource"] for each in exports(m.beta, "awards", number)["awards"]] == ["PEAKER"]
    assert len(exports(m.alpha, "awards", number)["awards"]) == 3
    assert set(exports(m.monitor, "console", number)) == {"prices-by-area", "published-rounds"}
    assert set(exports(m.beta, "result", number)) == {"prices-and-quantities", "the-rounds"}


def test_trades_export_to_their_parties_in_as_many_queries_as_one_takes():
    m = trading.market()

    def trade(seller, source, sink):
        trading.confirm(m.beta, trading.submit(seller, trading.supply(source, sink, 1)))

    def queries():
        client = sign_in(Client(), m.reviewer)
        client.get(reverse("trades"))
        with CaptureQueriesContext(connection) as made:
            for name in ("trades", "holds", "bilaterals", "assurance"):
                client.get(reverse(name), {"export": "csv"})
        return len(made)

    trade(m.alpha, "I1", "R1")
    with_one = queries()
    trade(m.alpha, "I1", "R1")
    trade(m.gamma, "R2", "I2")
    assert queries() == with_one
    assert [each["From resource"] for each in exports(m.gamma, "trades")["trades"]] == ["R2"]
    assert len(exports(m.beta, "trades")["trades"]) == 3
    assert [each["Resource"] for each in exports(m.alpha, "holds")["reserved-mw"]] == ["I1", "I1"]
    steps = exports(m.reviewer, "window-steps", m.window.pk)["trade-by-trade"]
    assert [(each["Order"], each["MW"]) for each in steps] == [(n, "1.000") for n in "123"]


def test_sealed_steps_export_only_to_their_owner_and_the_monitor_until_the_close():
    m = trading.ledger()
    auction = reconfiguring.announce(m)
    reconfiguring.bid(m.beta, auction, "R1", "supply 2 30")
    reconfiguring.bid(m.alpha, auction, "R3", "demand 5 10")

    def steps(user):
        found = exports(user, "reconfiguration-receipts", auction.pk)
        return [each["Steps"] for each in found.get("receipts", ())]

    assert steps(m.beta) == ["R1: Take on 30 MW at $2.000 or more"]
    assert steps(m.auctioneer) == []
    assert len(steps(make_user("monitor"))) == 2
    rooms = exports(m.beta, "reconfiguration", auction.pk)["your-resources"]
    assert "R3" not in [each["Resource"] for each in rooms]
    reconfiguring.close(m, auction)
    awards = exports(m.reviewer, "reconfiguration", auction.pk)["awards"]
    assert [each["Award (MW)"] for each in awards] == ["10.000", "-10.000"]
