"""The lists of a month's inputs, and of a run's zones and Shortage Events."""

from market.units import MONEY_PLACES, to_fixed
from registry.pages.lists import Column, DecimalText, ListTable, Moment, Money, Number
from settlement.queries import Holding, Source
from settlement.tables.scarcity import PERFORMANCE_TO_DATE


def _source(held: Holding) -> str:
    if held.source == Source.REGISTRY:
        return "The registry"
    if held.source == Source.LAST_MONTH:
        is_sum = held.table is PERFORMANCE_TO_DATE
        return "Earlier months’ issued runs" if is_sum else "Last month’s issued run"
    return f"An upload by {held.entry.actor}" if held.entry and held.entry.actor else "An upload"


def _months(held: Holding) -> str:
    months = (f"{each:%b %Y}" for each in (held.first, held.last) if each)
    return " to ".join(dict.fromkeys(months))


class HeldList(ListTable):
    caption = "Tables held"
    search = None
    empty = (
        "Nothing is held for this month. A run needs at least zones, resources, obligations and "
        "peak_contributions. The period's auction supplies the first three once it is final, and "
        "the settlement analyst uploads the rest."
    )

    table = Column("Table", "table__name")
    source = Column(
        "Comes from",
        _source,
        template='{% if record.source == "registry" or record.source == "last_month" %}'
        '<span class="tag good">{{ value }}</span>{% else %}{{ value }}{% endif %}'
        '{% if record.source == "registry" and record.entry %}'
        "<small>Only its average Peak Energy Rent is from an upload.</small>{% endif %}",
    )
    loaded = Moment(
        "Loaded",
        "entry__at",
        under="source",
        template="{% if value %}{{ shown }}, audit entry {{ record.entry.pk }}{% endif %}",
    )
    size = Number(
        "Uploaded",
        template='{% if value %}{{ shown }} {{ record.is_hourly|yesno:"day,row" }}'
        "{{ value|pluralize }}{% endif %}",
    )
    months = Column("Filed under", _months, order_by="first", css="together")


class ZoneList(ListTable):
    caption = "Zones"

    zone = Column("Zone")
    supply_mw = DecimalText("Supply (MW)", places=3)
    load_obligation_mw = DecimalText("Load obligation (MW)", places=3)
    net_regional_clearing_price = DecimalText("Net Regional Clearing Price ($/kW-month)", places=6)
    average_monthly_per = DecimalText(
        "Average Peak Energy Rent ($/kW-month)", places=6, default="None"
    )
    transfer_rights_fund = Money(
        "Transfer rights fund", lambda zone: to_fixed(zone["transfer_rights_fund"], MONEY_PLACES)
    )


class LoadRateList(ListTable):
    """A row for each item that load pays in each zone."""

    caption = "Rates that load pays"

    zone = Column("Zone")
    item = Column("Item")
    rate = DecimalText("Rate ($/kW-month)", places=6)


class ShortageEventList(ListTable):
    caption = "Shortage Events"
    empty = "There were none."

    start = Moment("Start", css="together")
    zones = Column("Zones")
    minutes = Number("Minutes")
    penalty_factor = Number("Penalty factor")
