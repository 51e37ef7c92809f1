"""The registers of locations and assets, and the assets' owners, leads and meter readers."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date

from energy.operations.leads import DESIGNATING_ROLES, designate_lead
from energy.operations.readers import assign_reader
from energy.operations.shares import transfer_share
from fcm.registering.declarations import Dated, Edit, Register, Values, named, unlinked
from market.faults import Conflict, Fault, Refusal
from market.grid import tables
from market.grid.leads import owners_on
from market.grid.terms import SHARE_PLACES, WHOLE, AssetKind
from market.tables import Column, Date, Fixed, Name, Table
from market.tables.columns import optional
from market.tables.partial import filled_in
from registry.loaders.grid import Rows, check_unmoved, current_shares, grid_rows, store_grid
from registry.loaders.leads import designations
from registry.loaders.readers import Readers
from registry.models import Asset, Location, Participant, Role

_ROLES = (Role.SETTLEMENT_ANALYST,)
_ASSET = replace(tables.asset_column(), refers_to=None)
_FIRST_READER = "Its Assigned Meter Reader, until one is assigned from a date."
_ASSETS = replace(
    tables.ASSETS,
    columns=[
        replace(each, doc=_FIRST_READER) if each.name == "reader" else each
        for each in unlinked(tables.ASSETS).columns
    ],
)


def _store_location(edit: Edit) -> None:
    if edit.changes("kind") and Asset.objects.filter(location__code=edit.row["location"]).exists():
        message = "a location keeps its kind once it has assets: add another"
        raise Conflict([Fault(message, column="kind")])
    _store(edit, tables.LOCATIONS, [])


def _store_asset(edit: Edit) -> None:
    row, shares = edit.row, []
    check_unmoved([row])
    for column in ("reader", "participant"):
        if row.get(column):
            named(Participant.objects.all(), "name", row, column)
    if row.get("participant"):
        share = {name: row[name] for name in ("asset", "participant", "start")}
        shares.append(share | {"share": WHOLE, "end": None})
    elif edit.old is None and row["kind"] is not AssetKind.TIE_LINE:
        raise Refusal([Fault("only a tie line needs no owner", column="participant")])
    _store(edit, tables.ASSETS, shares)


def _store(edit: Edit, table: Table, shares: Rows) -> None:
    """Check a row beside the stored grid, as an upload's is, and store it."""
    stored, (key,) = grid_rows(), table.key
    stored[table.name] = [row for row in stored[table.name] if row[key] != edit.row[key]]
    stored["ownership"] += shares
    whole = (tables.LOCATIONS, tables.ASSETS, tables.OWNERSHIP)
    case = filled_in(edit.typed, whole, stored, adding=True)
    tables.check_ownership(case)
    tables.check_domains(case)
    case.raise_faults()
    given = {"locations": [], "assets": [], "ownership": shares, table.name: [dict(edit.row)]}
    store_grid(given, edit.entry)


def _owners(day: date) -> Mapping[str, str]:
    return {asset: ", ".join(sorted(+of)) for asset, of in owners_on(current_shares(), day).items()}


def _shares(asset: str | None) -> list[Values]:
    shares = (each for each in current_shares() if asset in (None, each.asset))
    return [e._asdict() for e in sorted(shares, key=lambda e: (e.asset, e.start or date.min))]


def _leads(asset: str | None) -> list[Values]:
    return [each._asdict() for each in designations() if asset in (None, each.asset)]


def _readers(asset: str | None) -> list[Values]:
    found = sorted(Readers().by_asset.items())
    return [each._asdict() for code, own in found if asset in (None, code) for each in own]


SHARES = Dated(
    "shares",
    "Owners",
    replace(unlinked(tables.OWNERSHIP), doc="An owner's share of an asset, and its dates."),
    _shares,
    "Transfer a share",
    Table(
        "transfer",
        "Earlier bills, readings and offers stay with the seller. If it reads the meter and keeps "
        "no share, the buyer becomes the meter reader.",
        [
            _ASSET,
            Column("seller", Name(), "One of its owners."),
            Column("buyer", Name(), "Who takes the share."),
            optional(
                "share",
                Fixed(SHARE_PLACES, 1, WHOLE),
                "Of the whole asset: 0.25 is 25%. By default, all that the seller has.",
            ),
            Column(
                "start", Date(), "The buyer's first day, after any that is billed or published."
            ),
        ],
    ),
    transfer_share,
    _ROLES,
)
LEADS = Dated(
    "leads",
    "Lead participants",
    replace(unlinked(tables.LEAD_PARTICIPANTS), doc="A designation of an asset's lead."),
    _leads,
    "Designate a lead",
    replace(
        unlinked(tables.LEAD_PARTICIPANTS),
        doc="Only the lead submits and reads an asset's offers. A sole owner needs no designation.",
    ),
    designate_lead,
    DESIGNATING_ROLES,
)
_READER = Column("participant", Name(), "Its Assigned Meter Reader.")
READERS = Dated(
    "readers",
    "Meter readers",
    Table(
        "readers",
        "An asset's meter reader, from a date. The asset's own reader has none.",
        [_ASSET, _READER, optional("start", Date(), "Its first day.")],
    ),
    _readers,
    "Assign a meter reader",
    Table(
        "assignment",
        "A meter reader sees and sends the readings of its own days alone.",
        [_ASSET, _READER, Column("start", Date(), "Its first day.")],
    ),
    assign_reader,
    _ROLES,
)
LOCATIONS = Register(
    "locations",
    "location",
    tables.LOCATIONS,
    Location.objects.all,
    _store_location,
    _ROLES,
    paths={"location": "code"},
)
ASSETS = Register(
    "assets",
    "asset",
    _ASSETS,
    Asset.objects.all,
    _store_asset,
    _ROLES,
    paths={"asset": "code", "location": "location__code", "reader": "reader__name"},
    listed=("asset", "kind", "location", "domain"),
    when_new=[
        optional("participant", Name(), "Its first owner. A tie line needs none."),
        optional("start", Date(), "Its first day in service, if it has one."),
    ],
    owners=_owners,
    dated=[SHARES, LEADS, READERS],
)
