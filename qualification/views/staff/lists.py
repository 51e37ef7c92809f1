"""The lists that only the ISO's staff and the monitor see."""

from collections.abc import Sequence

import django_filters

from qualification.models import Filing
from qualification.output.records import Record
from qualification.tables.filings.kinds import Kind
from qualification.views.lists import STATUS_TONES, link
from registry.pages.forms import words
from registry.pages.lists import MW, Column, Day, DecimalText, ListTable, Moment, Number, Tag

_WORKINGS = link(
    "{% url 'qualification-workings' qualification.pk %}?resource={{ value|urlencode:'' }}"
)
_DOLLARS = "{% if value %}${% endif %}{{ shown }}"


class KindFilter(django_filters.FilterSet):  # type: ignore[misc]
    kind = django_filters.ChoiceFilter(
        label="Kind", choices=[(each.value, each.label) for each in Kind], empty_label="Any"
    )


def _monitor_status(filing: Filing) -> str | None:
    return "To review" if filing.awaits_monitor else "Reviewed" if filing.review_id else None


class QueueList(ListTable):
    caption = "Review queue"
    search, search_label = ("resource", "participant__name"), "Resource or participant"
    filters = KindFilter

    filing = Column("Filing", str, template=link("{% url 'filing' record.pk %}"))
    participant = Column("Participant", "participant__name")
    submitted = Moment("Submitted", "revision__entry__at", css="together")
    revision = Number("Revision", "revision__number")
    status = Tag("Status", tones=STATUS_TONES)
    monitor = Tag("Monitor", _monitor_status, tones={"To review": "warn", "Reviewed": "good"})


def _queue_count(heading: str, status: str) -> Number:
    url = "{% url 'qualification-queue' qualification.pk %}?kind={{ record.kind }}&amp;status="
    return Number(
        heading, template="{% if value %}" + link(url + status) + "{% else %}–{% endif %}"
    )


class FilingCountList(ListTable):
    caption = "Filings by kind"
    empty = "Nothing has been filed yet."

    label = Column("Kind")
    waiting = _queue_count("Waiting for review", "submitted")
    asked = _queue_count("More is needed", "more_needed")
    unreviewed = _queue_count("Waiting for the monitor", "unreviewed")
    accepted = Number("Accepted, or in part")
    total = _queue_count("All", "all")


class CaseTableList(ListTable):
    caption = "The case's tables"

    name = Column("Table", css="together")
    doc = Column("Contents", lambda table: table.doc.replace("`", ""), css="why", orderable=False)


class DeclaredTableList(CaseTableList):
    needed = Tag("Needed", lambda table: not table.optional, tones={"Yes": "warn"})


class LoadedTableList(CaseTableList):
    row_count = Number(
        "Rows",
        "rows",
        template="""{{ shown }}
        {% if value and record.name == "hourly_output" %}<small>resource-days</small>{% endif %}""",
    )
    changed_at = Moment("Last changed", css="together")


class AuditList(ListTable):
    caption = "Audits"
    empty = "No audit has been recorded."
    search, search_label = ("resource", "asset"), "Resource or asset"

    resource = Column("Resource")
    asset = Column("Asset", under="resource")
    held_on = Day("Date", css="together")
    kind = Column("Kind", lambda audit: words(audit["kind"]))
    season = Column("Season", lambda audit: words(audit["season"] or "both"))
    mw = MW("MW", default="–")
    hours = Column("Hours", default="–", css="n")
    temperature_f = Column("°F", default="–", css="n")
    notified = Day("Owner told on", lambda a: a["notified_on"] or a["held_on"], css="together")


class MonitorTestList(ListTable):
    """The results of one of the monitor's tests."""

    empty = "This run had nothing to test here."
    search: Sequence[str] = ("name", "participant")
    search_label = "Resource or participant"


class ZoneList(ListTable):
    caption = "Zones"

    name = Column(
        "Zone",
        template=link("{% querystring zone=value page=None %}")
        + '{% if record.is_system %} <span class="tag">Whole system</span>{% endif %}',
    )
    requirement_mw = DecimalText("Requirement, MW", places=3)
    ability_mw = DecimalText("Ability to meet it, MW", places=3)
    suppliers = Number("Suppliers", lambda zone: len(zone["suppliers"]))
    pivotal = Number("Pivotal")


def _pivotal_result(supplier: Record) -> str:
    if supplier["pivotal"]:
        return "Pivotal"
    return "Treated as not pivotal (III.A.23.2)" if supplier["margin"] < 0 else "Not pivotal"


class SupplierList(MonitorTestList):
    caption = "Pivotal suppliers"
    search, search_label = ("supplier",), "Supplier"

    supplier = Column("Supplier")
    capacity_mw = DecimalText("Its capacity, MW", places=3)
    ability_without_mw = DecimalText("Ability without it, MW", places=3)
    margin = MW("Over the requirement, MW")
    result = Tag("Result", _pivotal_result, tones={"Pivotal": "warn"})


class OfferFloorList(MonitorTestList):
    caption = "Offer floors"

    name = Column("Project", template=_WORKINGS)
    participant = Column("Participant", under="name")
    zone = Column("Zone")
    qualified_mw = DecimalText("Qualified MW", places=3)
    offer_floor = DecimalText("Offer floor", default="None", template=_DOLLARS)
    offer_cap = DecimalText("Offer cap", template=_DOLLARS)
    why = Column(
        "Why",
        lambda offer: " ".join(f"{r['text']} ({r['rule']})" for r in offer["reasons"][-1:]),
        css="why",
    )


def _pairs(heading: str, key: str) -> Column:
    def text(bid: Record) -> str:
        return "\n".join(
            f"{pair['mw']} MW" + (f" at ${pair['price']}" if pair["price"] else "")
            for pair in bid[key]
        )

    template = f'{{% include "qualification/staff/pairs.html" with pairs=record.{key} %}}'
    return Column(heading, text, template=template, orderable=False)


class DeListBidList(MonitorTestList):
    caption = "De-list bids"

    name = Column("Resource", template=_WORKINGS)
    participant = Column("Participant", under="name")
    pivotal = Column("Pivotal supplier")
    submitted = _pairs("As submitted", "submitted")
    monitor_price = DecimalText("Monitor's price", default="–", template=_DOLLARS)
    accepted = _pairs("Enters the auction", "accepted")
    result = Tag(
        "Result",
        lambda bid: "Mitigated" if bid["mitigated"] else "Not mitigated",
        tones={"Mitigated": "warn"},
    )


def _price_changes(test: Record) -> str:
    staying, retiring = test["staying"]["prices"], test["retiring"]["prices"]
    return "\n".join(f"{zone}: ${staying[zone]} → ${retiring[zone]}" for zone in sorted(staying))


class RetirementList(MonitorTestList):
    caption = "Retirements"
    search, search_label = ("name",), "Participant"

    name = Column("Participant")
    leaving = Column("Leaving", lambda test: ", ".join(test["resources"]), under="name")
    mw_staying = DecimalText("MW if it stays", "staying__capacity_mw", places=3)
    mw_retiring = DecimalText("MW if it retires", "retiring__capacity_mw", places=3)
    prices = Column("Prices, if it stays → retires", _price_changes, css="typed", orderable=False)
    staying = DecimalText("$ a year if it stays", "staying__annual_revenue", places=2)
    retiring = DecimalText("$ a year if it retires", "retiring__annual_revenue", places=2)
    portfolio_benefit = Tag("Portfolio benefit", tones={"Yes": "warn"})
