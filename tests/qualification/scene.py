"""The route walk's qualification, in which Beta has a project, a de-list bid and a draft."""

from qualification.models import Attachment, Filing, Purpose
from qualification.operations import filing, publishing
from qualification.tables.filings.kinds import Kind
from tests.fcm.walk import ANYTHING, Scene, Setting, Visitor
from tests.qualification import live
from tests.registry.builders import make_user

UNSUBMITTED = ["7.654", "hidden-unsent"]
SEALED = ["13.777", "61234567", "61,234,567", "hidden-deed", "hidden reason"]
FACTS = ["50.321", "beta-bidder"]
PRIVATE = [*UNSUBMITTED, *SEALED, *FACTS]
OWN_WORK = ("filing.drafted", "filing.submitted")
BID = live.DE_LIST | {"pairs": [{"kind": "static", "price": "13.777", "mw": "0"}]}
KEPT = {"self_supply": [{"mw": "1"}]}
COSTS = live.PACKAGE["project_costs"][0] | {"capital_cost": "61234567"}


def build(stage, extra):
    more = [f"N{n},{'Beta' if n % 2 else f'P{n}'},ROP,generator,existing,1" for n in range(extra)]
    m = live.market(
        resources="\n".join([live.TABLES["resources"], *more]),
        ratings=live.TABLES["ratings"].replace("UNIT,winter,2013,50", "UNIT,winter,2013,50.321"),
    )
    package = live.package(m, m.beta, "PLANT", live.PACKAGE | {"project_costs": [COSTS]})
    deed = attach(m, package, "hidden-deed.pdf")
    package = live.submit(m.beta, "package", "PLANT", package.revision.content)
    bid = live.submit(m.beta, "de_list", "UNIT", BID)
    others = [live.submit(m.beta, "self_supply", f"N{n}", KEPT) for n in range(1, extra, 2)]
    live.decide(m, package, reason="hidden reason")
    live.deposit(m, package)
    for each in (bid, package):
        live.review(m, each)
    live.decide(m, bid)
    if stage == "published":
        for each in others:
            live.decide(m, each)
        live.publish(m)
    else:
        publishing.run_tests(actor=m.monitor, period=live.PERIOD)
    draft = {"project": [{"requested_price": "7.654"}]}
    filing.save_draft(
        actor=m.beta, period=live.PERIOD, kind=Kind.PACKAGE, resource="PLANT", content=draft
    )
    attach(m, package, "hidden-unsent.pdf")

    theirs = Filing.objects.filter(participant=m.beta.participant).order_by("id")
    aim = {"resource": "PLANT" if stage == "published" else "UNIT"}
    return Setting(
        owner=m.beta,
        secrets=["13.777", "61,234,567", "hidden-deed", "hidden reason", "50.321", *UNSUBMITTED],
        visitors=[
            Visitor(None, PRIVATE),
            Visitor(make_user("viewer", "Alpha"), PRIVATE),
            Visitor(m.alpha, PRIVATE, may=OWN_WORK),
            Visitor(m.auctioneer, [*UNSUBMITTED, *SEALED]),
            Visitor(make_user("settlement_analyst"), [*UNSUBMITTED, *SEALED]),
            Visitor(m.reviewer, UNSUBMITTED, may=ANYTHING, overrules=True),
            Visitor(m.monitor, UNSUBMITTED, may=("filing.reviewed", "qualification.tested")),
        ],
        readers=[m.reviewer],
        records=lambda: [
            list(theirs.values_list("status", "draft", "revision")),
            list(Attachment.objects.filter(filing__in=theirs).values_list("pk")),
        ],
        values={
            "period": live.PERIOD,
            "kind": "package",
            "filing_id": package.pk,
            "attachment_id": deed.pk,
        },
        query=aim,
        form={**aim, "reason": "r", "revision": 2, "decision": "rejected", "remove": deed.pk},
        body=body,
    )


def body(address):
    one = {"resource": "UNIT", "content": live.DE_LIST}
    if "/de_list/" in address:
        return {"filings": [one]} if address.endswith("-many/") else one
    if address.endswith("/determinations/"):
        return {"revision": 2, "decision": "rejected", "reason": "r"}
    return {"reason": "r"} if address.endswith("/withdraw/") else {}


def attach(m, filed, name):
    content = live.PDF + name.encode()
    return filing.attach(
        actor=m.beta, filing=filed, name=name, purpose=Purpose.OTHER, content=content
    )


SCENE = Scene(covers=("qualification.",), build=build, stages=("open", "published"))
