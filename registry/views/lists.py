"""The lists of resources, obligations and the audit log."""

from registry.pages.lists import MW, Column, ListTable, Moment, Price


class ObligationList(ListTable):
    caption = "Ledger lines"
    search = ("resource__code", "resource__name", "resource__participant__name")

    resource = Column(
        "Resource",
        "resource__code",
        template="""<a href="{% url 'position' record.resource_id %}?period={{ period }}">"""
        "{{ value }}</a>",
    )
    name = Column("Name", "resource__name", under="resource")
    participant = Column("Participant", "resource__participant__name")
    source = Column("Source")
    basis = Column("Basis", lambda line: _BASES.get(line.basis), under="source")
    mw = MW("MW", total=True)
    price = Price("$/kW-month")
    recorded = Moment("Recorded", "entry__at")


_BASES = {"reliability": "Retained for reliability", "price_lock": "At a locked price"}
