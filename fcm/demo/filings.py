"""The two players' filings, left so that every queue of qualification has work in it."""

from datetime import date, timedelta
from typing import NamedTuple

from fcm.demo.people import People
from market.resources import Resource
from market.samples import POOL
from market.tables import MW
from qualification.models import Decision, Filing, Purpose
from qualification.operations import filing, reviewing
from qualification.tables.filings.content import Content
from qualification.tables.filings.kinds import Kind
from registry.models import User

_LEASE = b"A synthetic lease. The site and its owner are fictional.\n"


class Cast(NamedTuple):
    weakened: Resource
    """The bidder's, with a significant decrease."""
    borrower: Resource
    """The bidder's, which is short in winter."""
    lender: Resource
    """The rival's."""
    own: list[Resource]
    rivals: list[Resource]


def file_everything(people: People, period: int, today: date, cast: Cast) -> None:
    desk = _Desk(people, period, today)
    _existing(desk, people["bidder"], people["rival"], cast)
    _projects(desk, people["bidder"], people["rival"])


def _existing(desk: "_Desk", bidder: User, rival: User, cast: Cast) -> None:
    size = cast.weakened.qualified
    claim = {
        "summer_mw": MW.write(size * 101 // 100),
        "winter_mw": MW.write(size * 108 // 100),
        "grounds": "The last summer's rating was taken during a repair, which is finished.",
    }
    desk.submit(bidder, Kind.CHALLENGE, cast.weakened.name, {"challenge": [claim]})
    tenth = {"mw": MW.write(cast.own[0].qualified // 10)}
    desk.draft(bidder, Kind.SELF_SUPPLY, cast.own[0].name, {"self_supply": [tenth]})

    lent = MW.write(min(cast.borrower.qualified // 10, cast.lender.qualified // 100))
    consent = {"borrowers": [{"summer_resource": cast.borrower.name, "mw": lent}]}
    desk.submit(rival, Kind.WINTER_CAPACITY, cast.lender.name, consent)
    offer = {"lenders": [{"winter_resource": cast.lender.name, "mw": lent}]}
    desk.submit(bidder, Kind.COMPOSITE, cast.borrower.name, offer)

    queried, supplying, *_, leaving = cast.rivals
    half = {"mw": MW.write(supplying.qualified // 2)}
    desk.submit(rival, Kind.SELF_SUPPLY, supplying.name, {"self_supply": [half]})
    more = MW.write(queried.qualified * 104 // 100)
    claim = {"summer_mw": more, "winter_mw": more, "grounds": "The unit has been uprated."}
    challenge = desk.submit(rival, Kind.CHALLENGE, queried.name, {"challenge": [claim]})
    desk.decide(challenge, Decision.MORE_NEEDED, "Which audit shows the higher rating?")
    notice = {"deactivation": [{"deactivates_on": f"{desk.period}-06-01"}]}
    desk.submit(rival, Kind.DEACTIVATION, leaving.name, notice)


def _projects(desk: "_Desk", bidder: User, rival: User) -> None:
    desk.interest(bidder, "SOLAR-1", "Example Solar Farm", 20, "intermittent")
    desk.package(bidder, "PEAKER-1", "Example Peaker", 190, asked=6, cost=1_100)
    desk.decide(desk.package(bidder, "STORAGE-1", "Example Storage", 60, asked=9, cost=800))

    desk.decide(desk.interest(rival, "WIND-1", "Fictional Wind Farm", 45, "intermittent"))
    plant = desk.decide(desk.package(rival, "CYCLE-1", "Fictional Plant", 480, asked=10, cost=950))
    reviewing.review(
        actor=desk.people["monitor"],
        filing=plant,
        revision=1,
        reason="The costs are documented, and are taken as filed.",
        terms={},
    )


class _Desk(NamedTuple):
    people: People
    period: int
    today: date

    def day(self, ahead: int) -> str:
        return str(self.today + timedelta(days=ahead))

    def draft(self, user: User, kind: Kind, code: str, content: Content) -> Filing:
        return filing.save_draft(
            actor=user, period=self.period, kind=kind, resource=code, content=content
        )

    def submit(self, user: User, kind: Kind, code: str, content: Content) -> Filing:
        return filing.submit(
            actor=user, period=self.period, kind=kind, resource=code, content=content
        )

    def decide(
        self, filed: Filing, decision: Decision = Decision.ACCEPTED, reason: str = "It is complete."
    ) -> Filing:
        return reviewing.decide(
            actor=self.people["reviewer"],
            filing=filed,
            revision=1,
            decision=decision,
            reason=reason,
        )

    def interest(self, user: User, code: str, name: str, megawatts: int, kind: str) -> Filing:
        row = {"name": name, "type": kind, "zone": POOL, "summer_mw": str(megawatts)}
        row["commercial_operation"] = self.day(-10)
        return self.submit(user, Kind.SHOW_OF_INTEREST, code, {"interest": [row]})

    def package(
        self, user: User, code: str, name: str, megawatts: int, *, asked: int, cost: int
    ) -> Filing:
        """Submit a new generator's qualification package.

        `cost` is capital, in $/kW. It began to operate ten days ago.
        """
        self.decide(self.interest(user, code, name, megawatts, "generator"))
        draft = self.draft(user, Kind.PACKAGE, code, {})
        filing.attach(
            actor=user, filing=draft, name="lease.txt", purpose=Purpose.SITE_CONTROL, content=_LEASE
        )
        kilowatts = 1_000 * megawatts
        project = {
            "summer_mw": str(megawatts),
            "winter_mw": str(megawatts * 11 // 10),
            "site_control": "leased",
            "queue_position": str(megawatts),
            "requested_price": str(asked),
        }
        costs = {
            "capital_cost": str(cost * kilowatts),
            "operating_cost": str(45 * kilowatts),
            "market_revenue": str(50 * kilowatts),
            "discount_rate": "0.08",
            "tax_rate": "0.27",
        }
        content = {
            "project": [project],
            "milestones": [{"milestone": "commercial_operation", "due": self.day(-10)}],
            "project_costs": [costs],
        }
        return self.submit(user, Kind.PACKAGE, code, content)
