"""The synthetic market that the drill starts from. Runs inside its site, by `fcm shell`."""

import json
from collections.abc import Iterable, Mapping, Sequence
from contextlib import redirect_stdout
from datetime import timedelta
from io import StringIO
from pathlib import Path
from tempfile import TemporaryDirectory

from django.core.management import call_command
from django.utils import timezone

from benchmarks.drill.plan import BIDDERS, OFFERED, TRADERS, end_price
from bilaterals.operations.windows import announce_window
from dasi import samples as day_ahead
from dasi.operations.reading import read_files
from dasi.operations.submitting import load_tables, open_day
from dasi.samples.plan import DAY
from energy import samples as energy
from fca.models import Auction
from fca.operations import finalising, outcomes, preparing, rounds
from market.tables import write_files
from market.units import Price, mw_text, price_text
from registry.accounts.operations import create_user, issue_token
from registry.models import Participant, Role, User

MONTH = "2025-07"
"""The energy sample's."""
STAFF = (Role.AUCTIONEER, Role.REVIEWER, Role.SETTLEMENT_ANALYST)


def load(acts: int) -> None:
    """Prints what the clients need to know."""
    period = timezone.now().year + 2
    with redirect_stdout(StringIO()):
        call_command("migrate")
        users = {role.value: _user(role.value, role) for role in STAFF}
        _open_trading(period, users[Role.AUCTIONEER], users[Role.REVIEWER])
        offers = [
            f"N{n},{who},ROP,generator,new,{mw_text(OFFERED)}" for n, who in enumerate(BIDDERS)
        ]
        # One more round than is bid in, which concludes it.
        auction = _auction(period + 1, offers, [], [*map(end_price, range(1, acts + 1)), 0])
        _import("energy", energy.sample_files(small=True, parquet=True))
    _load_day()
    for firm in Participant.objects.filter(name__in=[*BIDDERS, *TRADERS]):
        users[firm.name] = _user(f"firm-{firm.pk}", Role.BIDDER, firm)
    known = {
        "tokens": {
            name: issue_token(actor=None, user=user, name="drill", scope="write")
            for name, user in users.items()
        },
        "traders": [[name, f"T{n}", users[name].email] for n, name in enumerate(TRADERS)],
        "period": period,
        "auction": auction.pk,
        "month": MONTH,
        "day": str(DAY),
    }
    print(json.dumps(known))


def _user(name: str, role: Role, firm: Participant | None = None) -> User:
    email = f"{name}@example.com"
    return create_user(actor=None, username=name, role=role, participant=firm, email=email)


def _open_trading(period: int, auctioneer: User, reviewer: User) -> None:
    """Each trader clears half of its capacity, and so can both shed and acquire."""
    fleet = [f"T{n},{who},ROP,generator,existing,4" for n, who in enumerate(TRADERS)]
    auction = _auction(period, fleet, [f"T{n},static,15,2" for n in range(len(fleet))], [0])
    preparing.start_auction(actor=auctioneer, auction=auction)
    for step in (rounds.announce_round, rounds.close_round, outcomes.publish_round):
        step(actor=auctioneer, auction=auction, number=1)
    finalising.propose_result(actor=auctioneer, auction=auction)
    finalising.approve_result(actor=reviewer, auction=auction)
    now = timezone.now()
    announce_window(
        actor=None, period=period, month=None, opens_at=now, closes_at=now + timedelta(days=1)
    )


def _auction(
    period: int, resources: Sequence[str], bids: Sequence[str], ends: Sequence[Price]
) -> Auction:
    terms = {
        "period": period,
        "cone": 12,
        "net_cone": 10,
        "dynamic_delist_threshold": 4,
        "rules": 2014,
    }
    tables = {
        "settings": ["name,value", *(f"{name},{value}" for name, value in terms.items())],
        "zones": ["zone,kind,parent,limit_mw", "ROP,rest_of_pool,,"],
        "demand_curves": ["zone,mw,price", "ROP,1000,16", "ROP,1160,0"],
        "rounds": ["round,end_price", *(f"{n},{price_text(p)}" for n, p in enumerate(ends, 1))],
        "bids": ["resource,kind,price,mw", *bids],
        "resources": [
            "resource,participant,zone,type,status,qualified_mw",
            "BASE,Example Utility,ROP,generator,existing,1040",
            *resources,
        ],
    }
    _import("auction", {f"{name}.csv": "\n".join(rows) for name, rows in tables.items()})
    return Auction.objects.get(period=period)


def _load_day() -> None:
    """Its assets enter service on the day, or the month would lack their readings."""
    tables = day_ahead.sample_files(small=True)
    head, *rows = tables["ownership.csv"].splitlines()
    tables["ownership.csv"] = "\n".join([f"{head},start", *(f"{row},{DAY}" for row in rows)])
    upload = read_files({name: text.encode() for name, text in tables.items()})
    load_tables(actor=None, day=open_day(actor=None, day=DAY), upload=upload)


def _import(kind: str, files: Mapping[str, str | Iterable[bytes]]) -> None:
    with TemporaryDirectory() as folder:
        write_files({Path(folder, name): content for name, content in files.items()})
        call_command("import_case", folder, kind=kind)
