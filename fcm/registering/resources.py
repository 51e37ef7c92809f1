"""The register of capacity resources, and their owners."""

from dataclasses import replace
from typing import Any

from fcm.registering.declarations import Dated, Edit, Register, Values, named
from fcm.registering.owners import change_owner
from market.capacity_tables import RESOURCES as CASE_RESOURCES
from market.faults import Conflict, Fault
from market.tables import Column, Date, Name, Table
from market.tables.columns import optional
from registry.loaders.owners import owners_on, tenures
from registry.models import Participant, Resource, Role, User

_COLUMNS = {each.name: each for each in CASE_RESOURCES.columns}


def _store(edit: Edit) -> None:
    row, terms = edit.row, {name: edit.row[name] for name in ("name", "type")}
    if edit.old is None:
        owner = named(Participant.objects.all(), "name", row, "participant")
        Resource.objects.create(code=row["resource"], first_owner=owner, **terms)
        return
    resource = Resource.objects.filter(code=row["resource"])
    if edit.changes("type") and resource.exclude(qualified=None, obligations=None).exists():
        message = "a resource keeps its type once it has qualified: add another"
        raise Conflict([Fault(message, column="type")])
    resource.update(**terms)


def _owners(code: str | None) -> list[Values]:
    resources = Resource.objects.filter(code=code) if code else Resource.objects.all()
    found = tenures(resources)
    return [
        {"resource": name, "participant": owner.name, "start": start, "end": end}
        for pk, name in resources.values_list("pk", "code")
        for owner, start, end in found[pk]
    ]


def _change_owner(*, actor: User | None, **row: Any) -> None:
    change_owner(
        actor=actor,
        resource=named(Resource.objects.all(), "code", row, "resource"),
        participant=named(Participant.objects.all(), "name", row, "participant"),
        start=row["start"],
    )


OWNERS = Dated(
    "owners",
    "Owners",
    Table(
        "owners",
        "A resource's owner, and its dates.",
        [
            _COLUMNS["resource"],
            _COLUMNS["participant"],
            optional("start", Date(), "The first day, if it has one."),
            optional("end", Date(), "The next owner's first day, if there is one."),
        ],
    ),
    _owners,
    "Change the owner",
    Table(
        "owner_change",
        "Its obligations go with it. Earlier bills, bids and trades stay with the seller.",
        [
            _COLUMNS["resource"],
            Column("participant", Name(), "The new owner, in place of any that was to follow."),
            Column("start", Date(), "The first of a month that has not been billed."),
        ],
    ),
    _change_owner,
    (Role.REVIEWER,),
)
RESOURCES = Register(
    "resources",
    "resource",
    Table(
        "resources",
        "A capacity resource. Its zone and capacity are by period.",
        [_COLUMNS[name] for name in ("resource", "name", "type")],
        key=["resource"],
    ),
    Resource.objects.all,
    _store,
    (Role.AUCTIONEER, Role.REVIEWER),
    paths={"resource": "code"},
    when_new=[replace(_COLUMNS["participant"], doc="Its first owner.")],
    owners=owners_on,
    dated=[OWNERS],
)
