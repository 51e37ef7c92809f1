"""Lists of meter readings, their states and their receipts."""

from energy.queries.readings import State
from energy.views.lists.columns import Minute, MWh
from market.calendar import hour_ending
from registry.pages.forms import words
from registry.pages.lists import Column, Day, ListTable, Number
from registry.pages.lists.receipts import ReceiptTable

_DAY = "{% url 'readings-day' %}?day={{ record.day.isoformat }}"


def _count(state: State) -> Number:
    template = (
        f'{{% if value %}}<a href="{_DAY}&amp;state={state}" aria-label="{{{{ value }}}} {state}">'
        f'{{% include "energy/readings/state.html" with state="{state}" count=value %}}</a>'
        '{% else %}<span class="soft">0</span>{% endif %}'
    )
    return Number(words(state), f"counts__{state}", template=template)


class MonthList(ListTable):
    caption = "Days"
    css = "dense"
    search = None

    day = Day(
        "Operating Day",
        format="D, M j",
        template=f'<a class="together" href="{_DAY}">{{{{ shown }}}}</a>',
    )
    due_at = Minute("Due at")
    on_time = _count(State.IN)
    late = _count(State.LATE)
    due = _count(State.DUE)
    missing = _count(State.MISSING)


class AssetDayList(ListTable):
    caption = "Assets"
    empty = "No asset matches on this day."
    search, search_label = ("asset", "reader"), "Asset or reader"

    asset = Column(
        "Asset",
        "asset__code",
        template="""<a href="{% url 'readings-asset' %}?day={{ record.day.isoformat }}&amp;"""
        """asset={{ value|urlencode:'' }}">{{ value }}</a>""",
    )
    kind = Column("Kind", lambda each: words(each.asset.kind), under="asset")
    reader = Column("Meter reader", default="None is assigned")
    state = Column("State", template='{% include "energy/readings/state.html" with state=value %}')
    hours = Number("Hours read")
    completed_at = Minute("Completed at")
    closes_at = Minute("Corrections close at")


class ReadingList(ListTable):
    caption = "Readings"
    empty = "There are no readings for this day."
    css = "dense"
    page_size = None

    start = Minute("From")
    hour = Column("Hour ending", lambda reading: hour_ending(reading.start))
    minutes = Number("Minutes")
    mwh = MWh("MWh")


class ChangeList(ListTable):
    caption = "Changes"
    empty = ""

    asset = Column("Asset")
    start = Minute("From")
    minutes = Number("Minutes")
    old = MWh("Old (MWh)", default="none")
    new = MWh("New (MWh)")


class ReceiptList(ReceiptTable):
    empty = "There are no receipts yet. Each submission by a meter reader leaves one."

    receipt = Column(
        "Receipt",
        "pk",
        template="""<a class="together" href="{% url 'readings-receipt' value %}">"""
        "{{ record }}</a>",
    )
    first_day = Day("First day", format="Y-m-d", css="together")
    last_day = Day("Last day", format="Y-m-d", css="together")
    added = Number("New")
    corrected = Number("Corrected")
    unchanged = Number("Unchanged")
