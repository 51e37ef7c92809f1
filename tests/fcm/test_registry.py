"""Staff add and change the registry's records, by page and API, as strictly as an import."""

from datetime import date
from types import SimpleNamespace

import pytest
from django.core.exceptions import PermissionDenied

from fca.loaders.setup import planned_case
from fca.operations import preparing
from fcm.registering import operations
from fcm.registering.registers import REGISTERS
from fcm.verification import verify
from market.faults import Conflict, Refusal
from market.units import mw, price
from registry.models import AuditEntry, Resource
from tests.energy import live as energy
from tests.fca import live as auction
from tests.fcm import recipes
from tests.fcm.walk import client_of
from tests.qualification import live as filing
from tests.registry.builders import make_user

pytestmark = pytest.mark.django_db


def cells(text):
    return dict(each.split("=") for each in text.split())


def add(register, text):
    return operations.add_record(actor=None, register=REGISTERS[register], cells=cells(text))


def change(register, text):
    return operations.change_record(actor=None, register=REGISTERS[register], cells=cells(text))


def test_an_auction_runs_on_records_that_no_file_gave():
    add("participants", "participant=Alpha")
    add("periods", "period=2018")
    add("zones", "period=2018 zone=ROP kind=rest_of_pool")
    add("resources", "resource=G type=generator participant=Alpha")
    add("qualified-capacity", "period=2018 resource=G zone=ROP status=existing qualified_mw=1")
    change(
        "qualified-capacity", "period=2018 resource=G zone=ROP status=existing qualified_mw=1060"
    )
    made = preparing.create_auction(actor=None, name="Typed", period=2018, is_mock=False)
    prices = {"cone": price(16), "net_cone": price(10), "dynamic_delist_threshold": price(4)}
    curve = [(mw(1000), price(16)), (mw(1160), 0)]
    m = auction.staffed(preparing.set_terms(actor=None, auction=made, **prices, curve=curve))
    auction.finalise(m)
    award = m.auction.awards.get()
    assert (award.participant.name, award.cso) == ("Alpha", mw(1060))
    with pytest.raises(Conflict, match="Typed has started"):
        change(
            "qualified-capacity", "period=2018 resource=G zone=ROP status=existing qualified_mw=5"
        )
    change("resources", "resource=G type=generator name=Renamed")
    assert verify()[:2] == (None, [])


ADDED = [
    ("participants", "participant=alpha", "has this already"),
    ("periods", "period=2018", "has this already"),
    ("resources", "resource=X type=generator participant=Alpah", "did you mean 'Alpha'"),
    ("resources", "resource=X type=windmill participant=Alpha", "type"),
    ("zones", "period=2031 zone=Z kind=rest_of_pool", "no such commitment period"),
    ("zones", "period=2018 zone=Z kind=rest_of_pool", "already Rest-of-Pool"),
    ("zones", "period=2018 zone=Z kind=interface parent=NOWHERE limit_mw=1", "no such zone"),
    ("zones", "period=2018 zone=Z kind=import_constrained parent=ROP", "is needed"),
    ("assets", "asset=X kind=load location=NOWHERE participant=Beta", "no such location"),
    ("assets", "asset=X kind=load location=ZONE", "only a tie line needs no owner"),
    ("assets", "asset=X kind=load location=ZONE participant=Beta domain=D", "no unmetered_load"),
]
OLD = "period=2018 resource=OLD status=existing"
CHANGED = [
    ("participants", "participant=Nobody", "does not have this"),
    ("resources", "resource=OLD type=import", "keeps its type"),
    ("zones", "period=2018 zone=ROP kind=interface parent=ROP limit_mw=1", "cycle"),
    ("qualified-capacity", f"{OLD} zone=ROP qualified_mw=60 eco_min_mw=70", "above the qualified"),
    ("qualified-capacity", f"{OLD} zone=TIE qualified_mw=60", "only imports use an interface"),
    ("qualified-capacity", f"{OLD} zone=ROP qualified_mw=30", "could not start"),
    ("assets", "asset=G1 kind=generator location=HUB", "keeps its kind and location"),
    ("locations", "location=GEN kind=hub", "keeps its kind"),
]


def test_what_an_import_would_refuse_is_refused_and_leaves_nothing():
    m = auction.market(bids=["OLD static 9 40"], zones=["TIE interface ROP 10"], start=False)
    energy.load(SimpleNamespace(analyst=m.settlement_analyst), **energy.GRID)

    def stored():
        return AuditEntry.objects.count(), [list(each.stored()) for each in REGISTERS.values()]

    before = stored()
    for operation, attempts in ((add, ADDED), (change, CHANGED)):
        for register, text, message in attempts:
            with pytest.raises(Refusal, match=message):
                operation(register, text)
    assert stored() == before
    change("qualified-capacity", f"{OLD} zone=ROP qualified_mw=50")
    add("zones", "period=2018 zone=N kind=export_constrained parent=ROP limit_mw=7")
    case = planned_case(m.auction)
    assert (case.resources["OLD"].qualified, case.areas["N"].limit) == (mw(50), mw(7))
    assert [bid.mw for bid in case.bids] == [mw(40)]


def test_a_period_in_qualification_takes_its_tables_there():
    filing.market()
    with pytest.raises(Conflict, match="has a qualification"):
        add("zones", "period=2018 zone=ROP kind=rest_of_pool")


def test_an_import_cannot_give_a_registered_resource_to_another():
    add("participants", "participant=Gamma")
    add("resources", "resource=OLD type=generator participant=Gamma")
    with pytest.raises(Refusal, match="a generator of Gamma"):
        recipes.imported(resources=auction.FLEET)


def test_a_row_may_not_contradict_an_earlier_auction():
    recipes.finalise(recipes.staff(), **recipes.ELECTING)
    add("periods", "period=2019")
    add("zones", "period=2019 zone=ROP kind=rest_of_pool")
    row = "period=2019 zone=ROP resource=BASE qualified_mw=1000 status="
    with pytest.raises(Refusal, match="BASE"):
        add("qualified-capacity", f"{row}new")
    assert add("qualified-capacity", f"{row}existing")["qualified_mw"] == mw(1000)


def test_each_register_is_its_own_roles():
    for user in (make_user("monitor"), make_user("administrator", "Alpha")):
        for register in REGISTERS.values():
            for operation in (operations.add_record, operations.change_record):
                with pytest.raises(PermissionDenied):
                    operation(actor=user, register=register, cells={})


RECORDS = {
    "participants": ({"participant": "Alpha"}, {}, {"legal_name": "Alpha Example Inc."}),
    "periods": ({"period": 2021}, {}, {"rules": "2014"}),
    "zones": ({"period": 2021, "zone": "ROP", "kind": "rest_of_pool"}, {}, {}),
    "resources": (
        {"resource": "A/1", "type": "generator"},
        {"participant": "Alpha"},
        {"name": "N"},
    ),
    "qualified-capacity": (
        {
            "period": 2021,
            "resource": "A/1",
            "zone": "ROP",
            "status": "new",
            "qualified_mw": "5.000",
        },
        {},
        {"winter_mw": "6.500", "rationable": True},
    ),
    "locations": ({"location": "GEN", "kind": "node"}, {}, {"name": "A node"}),
    "assets": (
        {"asset": "G1", "kind": "generator", "location": "GEN"},
        {"participant": "Alpha"},
        {"reader": "Alpha"},
    ),
}
"""A record, what only a new one gives, and a change."""


def test_every_register_is_served_by_the_api_and_by_pages():
    clients = {role: client_of(make_user(role)) for role in ("reviewer", "settlement_analyst")}
    monitor = client_of(make_user("monitor"))
    assert RECORDS.keys() == REGISTERS.keys()
    for name, (record, when_new, changes) in RECORDS.items():
        register, address = REGISTERS[name], f"/api/v1/registry/{name}/"
        staff = next(each for role, each in clients.items() if role in register.roles)
        assert staff.post(address, record | when_new, "application/json").status_code == 201
        assert staff.post(address, record | when_new, "application/json").status_code == 409
        changed = staff.put(address, record | changes, "application/json").json()
        assert changed.items() >= (record | changes).items()
        key = {column: record[column] for column in register.table.key}
        assert monitor.get(address, key).json()["results"] == [changed]
        assert staff.put(address, changed, "application/json").json() == changed

        history = monitor.get("/api/v1/registry/history/", {"subject": register.subject(key)})
        newest, *earlier = history.json()["results"]
        assert len(earlier) == bool(changes)
        if changes:
            assert {each["field"] for each in newest["differences"]} == changes.keys()
        assert "/record/?" in monitor.get(f"/registry/{name}/").text
        assert staff.get(f"/registry/{name}/new/").status_code == 200
        for client in (staff, monitor):
            page = client.get(f"/registry/{name}/record/", key)
            assert newest["actor"] in page.text
            assert ("Save</button>" in page.text) == (client is staff)


def test_a_reviewer_adds_a_resource_and_sells_it_by_form():
    reviewer, buyer = client_of(make_user("reviewer")), make_user("viewer", "Beta")
    add("participants", "participant=Alpha")
    typed = {"resource": "<G>", "type": "generator", "participant": "Alpha"}
    page = reviewer.post("/registry/resources/new/", typed).url
    assert reviewer.post(page, {"name": "Unit", "type": "generator"}).status_code == 302
    sale = {"action": "owners", "owners-participant": "Beta"}
    refused = reviewer.post(page, sale | {"owners-start": "2030-01-15"})
    assert (refused.status_code, "must be the first" in refused.text) == (400, True)
    shown = reviewer.post(page, sale | {"owners-start": "2030-01-01"}, follow=True).text
    assert all(text in shown for text in ("Name: blank → Unit", "Jan 1, 2030", "&lt;G&gt;"))
    assert Resource.objects.get().owner_changes.get().start == date(2030, 1, 1)
    held = client_of(buyer).get("/api/v1/portfolio/").json()["resources"]
    assert [(each["resource"], each["start"]) for each in held] == [("<G>", "2030-01-01")]
    assert reviewer.get("/registry/resources/record/", {"resource": "H"}).status_code == 404
