"""A client that openapi-python-client generates works for every operation."""

import json
import re
from contextlib import suppress
from decimal import Decimal

import httpx
import pytest

from billing.operations import case_downloads
from fca.models import Auction
from registry.accounts.operations import create_service_account, issue_token
from registry.api.public import document
from registry.models import AuditEntry, Resource
from registry.models.people import ISO_ROLES
from tests.bilaterals import live as trades
from tests.browser.pages import undone
from tests.fca import builders, live
from tests.fcm.generated import Generated, example
from tests.fcm.walk import scenes
from tests.registry.builders import make_user, token_for

pytestmark = [pytest.mark.django_db, pytest.mark.one_database]


@pytest.fixture(scope="module")
def api(tmp_path_factory):
    return Generated(tmp_path_factory.mktemp("client"))


def plain(value):
    """JSON, in which each way of writing one time is the same."""
    return re.sub(r"(\.0{6})?(Z|\+00:00)\"", 'Z"', json.dumps(value, sort_keys=True))


def check_parsed(name, answer):
    """The client understood all of an answer."""
    if hasattr(answer.parsed, "payload"):
        assert answer.parsed.payload.read() == answer.content != b"", name
    else:
        assert plain(answer.parsed.to_dict()) == plain(json.loads(answer.content)), name
        assert not getattr(answer.parsed, "additional_properties", None), name


def test_nothing_is_skipped_and_no_flag_is_text(api):
    assert api.warnings == []
    assert '"true"' not in json.dumps([api.operations, document()["components"]])


def examples_for(operation, nulls=False):
    values = {
        each["name"]: example(each["schema"])
        for each in operation.get("parameters", ())
        if each.get("required")
    }
    content = operation.get("requestBody", {}).get("content", {})
    return values, next((example(each["schema"], nulls=nulls) for each in content.values()), None)


@pytest.mark.parametrize("nulls", [False, True])
def test_every_operation_sends_and_reads_all_that_its_schema_describes(api, nulls):
    for name, operation in api.operations.items():
        status = min(operation["responses"])
        [content] = operation["responses"][status]["content"].values()
        shown, sent = example(content["schema"], nulls=nulls), []

        def server(request, status=status, shown=shown, sent=sent):
            sent.append(request)
            return httpx.Response(
                int(status), **{"content" if type(shown) is bytes else "json": shown}
            )

        values, body = examples_for(operation, nulls)
        check_parsed(name, api.call(name, api.client("token", server), values, body))
        assert sent[0].method == operation["method"]
        assert sent[0].url.path == operation["path"].format(**values)
        if body and sent[0].headers["Content-Type"] == "application/json":
            assert plain(json.loads(sent[0].read())) == plain(body), name


def test_the_server_s_own_answer_to_every_operation_is_read(api):
    """Each is called in the route walk's scenes. Where none allows it, its refusal is read."""
    answers = {}
    for scene in scenes().values():
        own = {re.sub(r"<(\w+:)?(\w+)>", r"{\2}", route.pattern) for _, route in scene.requests()}
        names = [name for name, each in api.operations.items() if each["path"] in own]
        if not all(succeeded(answers.get(name)) for name in names):
            with undone():
                call_in_scene(api, scene, names, answers)
    assert set(answers) == set(api.operations)
    done = {name for name, answer in answers.items() if succeeded(answer)}
    reads = {name for name, each in api.operations.items() if each["method"] == "GET"}
    assert len(reads & done) > 0.8 * len(reads)
    files = {n for n, each in api.operations.items() if "octet-stream" in str(each["responses"])}
    assert set() < files <= done
    assert [name for name, answer in answers.items() if b"was not a file" in answer.content] == []


def succeeded(answer):
    return answer is not None and answer.status_code < 300


def call_in_scene(api, scene, names, answers):
    setting = scene.build(scene.stages[-1], 0)
    staff = [each.user for each in setting.visitors if each.user and each.user.is_iso]
    others = [make_user(role, username=f"another-{role}") for role in ISO_ROLES]
    # The first user of each role.
    users = {}
    for user in (setting.owner, *setting.readers, *staff, *others):
        users.setdefault(user.role, user)
    for role, user in users.items():
        client = api.client(token_for(user))
        for name in names:
            if role in api.operations[name]["x-roles"] and not succeeded(answers.get(name)):
                with undone():
                    answers[name] = call_as_aimed(api, name, client, setting)
                    if name == "download_statement_case":
                        case_downloads.make_next()
                        answers[name] = call_as_aimed(api, name, client, setting)
                check_parsed(name, answers[name])


def call_as_aimed(api, name, client, setting):
    operation = api.operations[name]
    values, body = examples_for(operation)
    values |= {k: v for k, v in (setting.query | setting.values).items() if k in values}
    if "application/json" in operation.get("requestBody", {}).get("content", ()):
        # Not every scene has a body for every write.
        with suppress(KeyError, ValueError):
            aimed = setting.body(operation["path"].format(**values))
            body = api.body(name, aimed).to_dict()
    return api.call(name, client, values, body)


def test_a_case_is_uploaded_and_a_list_is_filtered_by_a_flag(api):
    client = api.client(token_for(make_user("auctioneer")))
    files = [api.file(name, text.encode()) for name, text in builders.files(live.FLEET).items()]
    imported = api.import_case.sync(client=client, body=api.models.CaseRequest(files=files))
    assert sorted(Resource.objects.values_list("code", flat=True)) == [
        *("BASE", "OLD", "PEAKER", "SOLAR")
    ]
    real, mock = (api.list_auctions.sync(client=client, is_mock=flag) for flag in (False, True))
    assert ([each.id for each in real.results], mock.results) == ([imported.auction.id], [])


class Desk:
    """A participant's program. It polls only the feed, and has a token for each job."""

    def __init__(self, api, participant):
        self.api, self.cursor, self.awards = api, "start", None
        admin = make_user("administrator", participant)
        self.account = create_service_account(actor=admin, username="desk", role="bidder")
        self.clients = {
            scope: api.client(issue_token(actor=admin, user=self.account, name=scope, scope=scope))
            for scope in ("events", "bid", "confirm")
        }

    def follow(self):
        page = self.api.get_events.sync(client=self.clients["events"], cursor=self.cursor)
        for event in page.events:
            if act := getattr(self, event.type_.replace(".", "_"), None):
                act(event.data, event.id)
        self.cursor = page.cursor

    def round_opened(self, about, key):
        api, client = self.api, self.clients["bid"]
        found = api.get_round.sync(about.auction_id, about.round_, client=client)
        if Decimal(found.end_price) < 9 <= Decimal(found.start_price):
            leave = api.models.BidRequest("SOLAR", [api.models.PairRequest(price="9", mw="0")])
            body = api.models.SubmitRequest([leave])
            self.receipt = api.submit_bids.sync(
                about.auction_id, about.round_, client=client, body=body, idempotency_key=key
            )

    def auction_final(self, about, key):
        awards = self.api.list_awards.sync(about.auction_id, client=self.clients["bid"])
        self.awards = {each.resource: each.cso_mw for each in awards.results}

    def trade_proposed(self, about, key):
        api, client = self.api, self.clients["confirm"]
        trade = api.get_trade.sync(about.trade_id, client=client)
        body = api.models.TradeVersionRequest(version=trade.version)
        api.confirm_trade.sync(trade.id, client=client, body=body, idempotency_key=key)


def test_a_generated_client_follows_an_auction_and_confirms_a_trade_by_events_alone(api):
    m = live.market(period=trades.PERIOD, rules="2014")
    desk = Desk(api, "Alpha")
    while m.auction.status == Auction.Status.RUNNING:
        live.announce(m)
        desk.follow()
        live.close(m)
        live.publish(m)
    live.finalise(m)
    desk.follow()
    # $9 falls in the second round, from $12 to $8.
    assert (desk.receipt.round_, desk.receipt.submitted_by) == (2, "desk")
    assert (desk.awards["OLD"], desk.awards.get("SOLAR", "0.000")) == ("60.000", "0.000")

    trades.open_window(m)
    trade = trades.submit(m.beta, trades.supply("PEAKER", "SOLAR", 10))
    desk.follow()
    trade.refresh_from_db()
    assert (trade.status, AuditEntry.objects.latest("number").actor) == ("confirmed", "desk")
    body = api.models.TradeVersionRequest(version=trade.version)
    refused = api.withdraw_trade.sync(trade.pk, client=desk.clients["confirm"], body=body)
    assert refused.error.code == "insufficient_scope"
