"""Where a trade's terms put it."""

from collections.abc import Iterable
from datetime import datetime
from typing import NamedTuple

from bilaterals.loaders.revisions import in_force, term_of
from bilaterals.loaders.trades import terms_of
from bilaterals.models import Status, Trade, Window
from bilaterals.tables.terms import Kind, Terms
from market.faults import Conflict, Fault, Refusal
from market.positions.holders import Positions
from registry.models import Resource

_NOT_COMPARED = {"first_month", "last_month", "start", "end", "revises"}


class Placement(NamedTuple):
    transferring_id: int
    acquiring_id: int
    deadline: datetime
    window: Window | None = None
    source: Resource | None = None
    sink: Resource | None = None


def refuse(faults: Iterable[Fault]) -> None:
    if found := list(faults):
        raise Refusal(found)


def not_a_party(kind: Kind) -> Fault:
    first = {Kind.SUPPLEMENTAL: "supplemental", Kind.SCORE: "seller"}.get(kind, "transferring")
    return Fault("you must be one of the two parties", column=first)


def two_resources(terms: Terms, positions: Positions, *columns: str) -> list[Resource]:
    codes = [terms[column] for column in columns]
    refuse(
        Fault("the period has no such resource", column=column, value=code)
        for column, code in zip(columns, codes, strict=True)
        if code not in positions.holders
    )
    if codes[0] == codes[1]:
        raise Refusal([Fault("a resource cannot trade with itself", column=columns[1])])
    found = Resource.objects.in_bulk(codes, field_name="code")
    return [found[code] for code in codes]


def revised_by(kind: Kind, terms: Terms, placed: Placement, now: datetime) -> Trade | None:
    """The approved trade, between the same parties, that these terms replace in their term."""
    if not terms.get("revises"):
        if not terms["mw"]:
            raise Refusal([Fault("only a revision may be for 0 MW", column="mw")])
        return None
    old = Trade.objects.filter(
        pk=terms["revises"],
        kind=kind,
        transferring=placed.transferring_id,
        acquiring=placed.acquiring_id,
    ).first()
    if old is None:
        raise Refusal([Fault("these parties have no such trade of this kind", column="revises")])
    if old.status != Status.APPROVED or now >= old.deadline:
        raise Conflict(f"{old} can no longer be revised.")
    held, term = in_force(old.pk)[old], term_of(terms)
    if not held & term:
        raise Conflict(f"{old} holds in no part of this term, so there is nothing to revise.")
    before = terms_of(old)
    if term <= held and all(terms[name] == before[name] for name in terms.keys() - _NOT_COMPARED):
        raise Refusal(
            f"This changes nothing: outside this term, {old.subject} stays as it is. "
            "To cancel part of it, revise that part to 0 MW."
        )
    return old
