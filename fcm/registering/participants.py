"""The register of participants."""

from fcm.registering.declarations import Edit, Register
from market.tables import Column, Name, Table
from market.tables.columns import optional
from registry.loaders.participants import check_participants, named_participants
from registry.models import Participant, Role


def _store(edit: Edit) -> None:
    check_participants(named_participants(edit.typed.read, ["participant"]))
    details = {name: edit.row[name] for name in ("legal_name", "contact")}
    Participant.objects.update_or_create(name=edit.row["participant"], defaults=details)


PARTICIPANTS = Register(
    "participants",
    "participant",
    Table(
        "participants",
        "A company in the market.",
        [
            Column("participant", Name(), "Its name in cases, bids and bills. It cannot change."),
            optional("legal_name", Name(), "Its full name today.", ""),
            optional("contact", Name(), "How the ISO's staff reach it.", ""),
        ],
        key=["participant"],
    ),
    Participant.objects.all,
    _store,
    (Role.AUCTIONEER, Role.REVIEWER, Role.SETTLEMENT_ANALYST),
    paths={"participant": "name"},
)
