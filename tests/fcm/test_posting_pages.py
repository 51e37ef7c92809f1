"""A form does once what its user saw, and keeps what was typed. `test_every_form.py` walks all."""

import re
from base64 import urlsafe_b64decode
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from threading import Barrier
from unittest.mock import patch

import pytest
from django.conf import settings
from django.contrib.sessions.models import Session
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test import Client
from django.urls import reverse
from django.utils import timezone
from hypothesis import given
from hypothesis import strategies as st

from bilaterals.models import Trade
from energy.models import InternalBilateral
from fca.cases.forward import import_case
from fca.models import Auction, Submission
from market.faults import Refusal
from qualification.models import Deposit, Filing
from registry import audit, idempotency
from registry.models import StoredResponse, SupplementalDesignation, User
from registry.pages.posting.refilling import refill
from tests.bilaterals import live as trading
from tests.bilaterals.test_pages import SUPPLY
from tests.energy import live as energy
from tests.energy.participant_scene import TERMS
from tests.fca import builders, live
from tests.fca.reconfiguration import live as reconfiguration
from tests.fcm.browsing import Page, visit
from tests.qualification import live as qualifying
from tests.registry.builders import make_user, sign_in

pytestmark = pytest.mark.django_db


def browser(user):
    return sign_in(Client(enforce_csrf_checks=True), user)


def double_click(user, address, label, typed):
    client = browser(user)
    button = visit(client, address).button(label)
    first, again = (button.press(client, typed) for _ in "12")
    assert (first.status_code, first.get("Location")) == (again.status_code, again.get("Location"))
    return client, first, again


def changes(page):
    """The rows of the table of what changed."""
    cell = r'<td class="typed">([^<]*)</td>'
    return re.findall(rf'<th scope="row">([^<]*)</th>{cell}{cell}', page.text)


def test_a_double_click_makes_one_trade_and_a_new_page_makes_another():
    m, address = trading.market(), reverse("trade-new", args=["supply"])
    client, _, again = double_click(m.alpha, address, "Submit", SUPPLY)
    assert Trade.objects.count() == 1
    assert len(client.get(again["Location"]).context["messages"]) == 1
    visit(client, address).button("Submit").press(client, SUPPLY)
    assert Trade.objects.count() == 2


def test_a_double_click_makes_one_designation():
    day = str(trading.JULY)
    typed = {"resource": "R1", "first_day": day, "last_day": day, "mw": "5"}
    double_click(trading.market().beta, reverse("designations"), "Designate", typed)
    assert SupplementalDesignation.objects.count() == 1


def test_a_double_click_makes_one_internal_bilateral():
    m, day = energy.market([energy.JANUARY]), str(timezone.localdate() - timedelta(days=1))
    typed = TERMS | {"first_day": day, "last_day": day, "mwh": "1"}
    double_click(m.alpha, reverse("internal-new"), "Submit", typed)
    assert InternalBilateral.objects.count() == 1


def test_a_double_click_records_one_deposit():
    m = qualifying.market()
    project = qualifying.decide(m, qualifying.package(m, m.beta, "NEW"))
    typed = {"deposit-amount": "120000", "deposit-reference": "Letter 7"}
    double_click(m.reviewer, reverse("filing", args=[project.pk]), "Record the deposit", typed)
    assert [each.amount for each in Deposit.objects.all()] == [12_000_000]


def test_both_clicks_show_an_invitation_s_link_which_is_kept_encrypted_and_briefly():
    user = make_user("administrator", "Alpha")
    typed = {"username": "new", "name": "New", "email": "new@example.com", "role": "viewer"}
    _, first, again = double_click(user, reverse("users"), "Invite", typed)
    assert User.objects.filter(username="new").count() == 1
    assert first.context["link"] in again.text
    stored = StoredResponse.objects.get()
    assert b"Content-Type" not in urlsafe_b64decode(stored.body)
    StoredResponse.objects.create(user=user, key="api", status=200, created_at=stored.created_at)
    idempotency.forget_forms(timezone.now() + timedelta(hours=11))
    assert StoredResponse.objects.count() == 2
    idempotency.forget_forms(timezone.now() + timedelta(hours=13))
    assert StoredResponse.objects.get().key == "api"


@pytest.mark.database
@pytest.mark.django_db(transaction=True)
def test_two_requests_at_once_act_once():
    client = browser(trading.market().alpha)
    button = visit(client, reverse("trade-new", args=["supply"])).button("Submit")
    gate, operation = Barrier(2), audit.operation

    def together(*scope):
        if not connection.in_atomic_block:
            gate.wait(timeout=60)
        return operation(*scope)

    def press(_):
        twin = Client()
        twin.cookies.update(client.cookies)
        try:
            return button.press(twin, SUPPLY)["Location"]
        finally:
            connection.close()

    with patch.object(audit, "operation", together), ThreadPoolExecutor(2) as pool:
        answers = list(pool.map(press, "12"))
    assert answers == [reverse("trade", args=[Trade.objects.get().pk])] * 2


def test_a_refused_operation_lets_the_lock_go_before_its_page_is_drawn():
    depth = len(connection.atomic_blocks)
    with audit.joined("key", lambda: None) as is_locked:
        with pytest.raises(Refusal), audit.operation():
            raise Refusal("No.")
        assert (is_locked(), len(connection.atomic_blocks)) == (False, depth)
        with audit.operation():
            pass
        assert (is_locked(), len(connection.atomic_blocks)) == (True, depth + 1)


@pytest.fixture
def m():
    found = live.market()
    live.announce(found)
    return found


def bid_form(m, client, name="bid"):
    page = visit(client, reverse(name, args=[m.auction.pk]), code="SOLAR")
    return page.button("Submit bid" if name == "bid" else "Save proxy")


PAIR = {"price1": ["13.5"], "mw1": ["40"]}


@pytest.mark.parametrize(("name", "label"), [("bid", "Submit bid"), ("proxy", "Save proxy")])
def test_a_bid_shows_a_colleague_s_change_before_it_replaces_it(m, name, label):
    client = browser(m.alpha)
    button = bid_form(m, client, name)
    getattr(live, name)(m, make_user("administrator", "Alpha"), SOLAR=[(14, 30)])
    # Being refused for a slip in between must not pass for having seen the change.
    button = Page(button.press(client, {"price1": "x"})).button(label)
    page = Page(button.press(client, PAIR, follow=True))
    assert [row[1:] for row in changes(page)] == [("Nothing", "30 MW at $14.000")]
    assert Submission.objects.count() == 1
    page.button(label).press(client)
    assert Submission.objects.latest("pk").pairs == {"SOLAR": [[13_500, 40_000]]}


def test_a_change_to_another_resource_does_not_hold_up_a_bid(m):
    client = browser(m.alpha)
    button = bid_form(m, client)
    live.bid(m, m.alpha, OLD=[])
    button.press(client, PAIR)
    assert Submission.objects.count() == 2


def test_reconfiguration_steps_do_not_overwrite_a_colleague_s():
    m = trading.market()
    auction, client = reconfiguration.announce(m), browser(m.beta)
    page = visit(client, reverse("reconfiguration-bid", args=[auction.pk]), resource="R1")
    reconfiguration.bid(m.beta, auction, "R1", "supply 2.5 40")
    typed = {"supply-1-price": ["3"], "supply-1-mw": ["10"]}
    page = Page(page.button("Submit").press(client, typed, follow=True))
    assert changes(page) == [("Steps for R1: Supply", "Nothing", "40 MW at $2.500")]
    assert auction.submissions.count() == 1
    page.button("Submit").press(client)
    assert auction.submissions.count() == 2


def test_a_filing_does_not_overwrite_a_colleague_s():
    m = qualifying.market()

    def submit(price):
        pairs = {"pairs": [{"kind": "static", "price": price, "mw": "0"}]}
        qualifying.submit(m.beta, "de_list", "UNIT", qualifying.DE_LIST | pairs)

    submit("13")
    client, address = browser(m.beta), reverse("filing-form", args=[qualifying.PERIOD, "de_list"])
    button = visit(client, address, resource="UNIT").button("Save draft")
    submit("12")
    page = Page(button.press(client, {"pairs-1-price": "11"}, follow=True))
    assert [row[1:] for row in changes(page)] == [("13.000", "12.000")]
    assert Filing.objects.get().draft is None
    page.button("Save draft").press(client)
    assert Filing.objects.get().draft["pairs"][0]["price"] == "11"


def test_a_bid_after_the_sign_in_lapsed_comes_back_to_its_own_user_unsent(m):
    client = browser(m.alpha)
    button = bid_form(m, client)
    Session.objects.all().delete()
    assert "The form was not submitted." in button.press(client, PAIR, follow=True).text
    colleague = sign_in(client, make_user("administrator", "Alpha"))
    assert "13.5" not in visit(colleague, button.page).button("Submit bid").data()["price1"]
    page = visit(sign_in(client, m.alpha), button.page)
    assert "Your sign-in had lapsed." in page.text
    assert not Submission.objects.exists()
    page.button("Submit bid").press(client)
    assert Submission.objects.get().pairs == {"SOLAR": [[13_500, 40_000]]}
    assert "not submitted" not in visit(client, button.page).text


def test_what_was_typed_for_one_round_is_listed_but_not_put_in_the_next(m):
    client = browser(m.alpha)
    button = bid_form(m, client)
    Session.objects.all().delete()
    button.press(client, PAIR)
    live.close(m)
    live.publish(m)
    live.announce(m)
    page = visit(sign_in(client, m.alpha), button.page)
    assert '<td class="typed">13.5</td>' in page.text
    assert page.button("Submit bid").data()["price1"] == [""]


def test_a_form_outdated_by_signing_in_from_another_tab_comes_back(m):
    client = browser(m.alpha)
    button = bid_form(m, client)
    client.cookies[settings.CSRF_COOKIE_NAME] = "x" * 32
    page = Page(button.press(client, PAIR, follow=True))
    assert page.button("Submit bid").data()["price1"] == ["13.5"]
    assert not Submission.objects.exists()
    assert button.press(sign_in(client, m.beta), PAIR).status_code == 403


def test_no_password_is_kept_nor_anything_from_a_stranger():
    client = browser(make_user("viewer", "Alpha"))
    button = visit(client, reverse("account")).button("Change the password")
    Session.objects.all().delete()
    client.post(reverse("tokens"), {"name": "x", "file": SimpleUploadedFile("x", b"x")})
    assert not Session.objects.exists()
    button.press(client, dict.fromkeys(button.form.secret, "a private phrase"))
    assert "private" not in str(Session.objects.get().get_decoded())


@given(st.text(st.characters(exclude_categories=["Cs", "Cc"]) | st.sampled_from("<>&\"'\n")))
def test_any_text_is_put_back_as_text(text):
    form = (
        '<form method="post"><input type="hidden" name="form_origin">\n<input name="a" value="1">'
    )
    page = f'{form}<textarea name="b">old</textarea><button>Send</button></form>'
    filled, left = refill(page, "/", "/", {"a": [text], "b": [text], "gone": ["1"]})
    [button] = Page(filled, "/").buttons
    assert (button.data(), left) == ({"form_origin": [""], "a": [text], "b": [text]}, ["gone"])


def test_an_auction_starts_only_on_the_terms_that_its_page_shows():
    m = live.market(start=False)
    client, console = browser(m.auctioneer), reverse("console", args=[m.auction.pk])
    older = visit(client, console).button("Start the auction")
    page = Page(older.press(client, {"net_cone": "9.5"}))
    assert "the terms below are not saved" in page.text
    page = Page(page.button("Save the terms").press(client, follow=True))
    assert changes(Page(older.press(client, follow=True)))[0][::2] == ("Terms: Net CONE", "9.500")
    assert Auction.objects.get().status == "setup"
    page.button("Start the auction").press(client)
    assert Auction.objects.values_list("status", "net_cone").get() == ("running", 9_500)


def test_importing_again_names_the_saved_terms_that_it_replaces():
    def replaced():
        summary = import_case(actor=None, case=builders.read(live.FLEET), preview=True).summary
        return [row for row in summary if row[0].startswith("Replaces")]

    imported = live.market(start=False).auction.net_cone
    assert replaced() == []
    Auction.objects.update(net_cone=9_500)
    assert replaced() == [("Replaces the saved Net CONE", f"9.500 becomes {imported / 1000:.3f}")]
