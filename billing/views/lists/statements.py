"""The lists of a participant's statements, their totals and their lines."""

from datetime import datetime
from typing import TYPE_CHECKING, Any

from django.urls import reverse
from django.utils.html import format_html

from billing.queries.statements import Span, Statement
from market.calendar import hour_ending, operating_day, show_hour
from market.grid.terms import MWH_PLACES
from market.units import show_money
from registry.pages.lists import Column, Day, ListTable, Moment, Money, Number

if TYPE_CHECKING:
    from billing.loaders.blocks import Rows

Line = dict[str, Any]
DASH_IF_ZERO = '{% if value %}{{ shown }}{% else %}<span class="soft">–</span>{% endif %}'


def when(start: datetime, span: Span, with_day: bool = True) -> str:
    """Say what time a line is for."""
    day = operating_day(start)
    if span == "month":
        return f"{day:%B %Y}"
    if span == "day":
        return f"{day}, the whole day" if with_day else "The whole day"
    return show_hour(start) if with_day else f"Hour ending {hour_ending(start)}"


class StatementList(ListTable):
    caption = "Statements"
    page_size = 24

    month = Day(
        "Month",
        "run__month",
        format="F Y",
        css="together",
        template="""<a href="{% url 'statement' record.run.pk participant.pk %}">{{ shown }}</a>""",
    )
    market = Column("Market")
    version = Column(
        "Version",
        "run__version",
        css="together",
        template="{{ value }}{% if record.run.issue.previous_id %} "
        '<span class="tag warn">Resettled</span>{% endif %}',
    )
    issued = Moment("Issued", "run__issue__entry__at", css="together")
    credits = Money("Credits")
    charges = Money("Charges")
    net = Money(
        "Net", lambda row: row["credits"] + row["charges"], template="<strong>{{ shown }}</strong>"
    )


class PreliminaryList(ListTable):
    caption = "Preliminary statements"
    page_size = 15
    search = None

    day = Day(
        "Day",
        css="together",
        template="""<a href="{% url 'statement' record.pk participant.pk %}">{{ shown }}</a>""",
    )
    market = Column("Market", template="{{ value|capfirst }}")
    version = Column("Version")
    ran = Moment("Settled", "entry__at", css="together")
    net = Money("Preliminary net")


class ChargeList(ListTable):
    """The chart's figures. The view adds a column for each month."""

    caption = "Figures by charge"
    css = "by-charge"
    search = None
    total_label = "Net"

    charge = Column("Charge", "0")


class VersionsCompared(ListTable):
    """A list whose `before` and `after` are two versions of a month."""

    def name_versions(self, before: int, after: int) -> None:
        self.columns["before"].column.verbose_name = f"Version {before}"
        self.columns["after"].column.verbose_name = f"Version {after}"


class TotalList(VersionsCompared):
    caption = "Totals"
    css = "dense"
    search = None
    page_size = None
    total_label = "Net"

    charge = Column(
        "Charge",
        "code__label",
        template="""<a href="{% url 'statement-lines' run.pk participant.pk record.code.name %}">"""
        "{{ value }}</a>",
    )
    rule = Column("Rule", "code__rule")
    before = Money(total=True)
    after = Money("Amount", total=True)
    change = Money(
        "Difference", lambda row: row["after"] - row["before"], total=True, template=DASH_IF_ZERO
    )


class VersionList(ListTable):
    caption = "Versions"

    version = Column(
        "Version",
        template='{% if record.pk == run.pk %}Version {{ value }} <span class="tag">Shown</span>'
        """{% else %}<a href="{% url 'statement' record.pk participant.pk %}">"""
        "Version {{ value }}</a>{% endif %}",
    )
    issued = Moment("Issued", "issue__entry__at", default="Not issued")
    net = Money("Net")


class SubtotalList(ListTable):
    """One code's lines, added up by subject or by day."""

    caption = "Lines"
    css = "lines"
    search = None

    subject = Column(
        "Subject",
        "key",
        template='<a href="{% querystring subject=value by=None page=None %}">'
        "{{ value|default:code.label }}</a>",
    )
    day = Day(
        "Day",
        format="D, M j",
        default="The month as a whole",
        template='<a href="{% querystring day=record.key by=None page=None %}">{{ shown }}</a>',
    )
    lines = Number("Lines")
    mwh = Number("MWh", places=MWH_PLACES)
    cents = Money("Amount")


class _StoredLines(ListTable):
    """Lines of a statement. There can be a million, so they are sorted in their columns."""

    def __init__(self, *args: Any, statement: Statement, **options: Any) -> None:
        self.statement = statement
        super().__init__(*args, **options)

    def search_rows(self, rows: "Rows") -> "Rows":
        return rows.containing("subject", self.words)

    def sort_rows(self, rows: "Rows", column: Column, descending: bool) -> "Rows":
        return rows.sorted_by(str(column.accessor), descending)


class LineList(_StoredLines):
    caption = "Lines"
    css = "lines"
    search = None

    start = Moment("For")
    subject = Column("Subject", empty_values=())
    mwh = Number("MWh", places=MWH_PLACES)
    cents = Money("Amount")

    def render_start(self, record: Line) -> str:
        span = self.statement.span(record["code"], record["inputs"] is not None)
        text = when(record["start"], span, with_day=not self.context["day"])
        return self._link(record, text) if self.row_heading == "start" else text

    def render_subject(self, record: Line) -> str:
        text: str = record["subject"]
        if self.row_heading == "start":
            return text
        return self._link(record, text or self.context["code"].label)

    def _link(self, line: Line, text: str) -> str:
        where = [self.statement.run.pk, self.statement.participant.pk, line["code"], line["place"]]
        return format_html('<a href="{}">{}</a>', reverse("statement-line", args=where), text)


class MovedLineList(_StoredLines, VersionsCompared):
    caption = "Lines that moved"
    search_label = "Subject"

    code = Column("Charge")
    subject = Column("Subject")
    start = Moment("For")
    before = Money()
    after = Money()
    change = Money("Difference")

    def render_code(self, value: str) -> str:
        return self.statement.calculator.codes[value].label

    def render_start(self, record: Line) -> str:
        return when(record["start"], self._span(record))

    def render_before(self, record: Line, value: int) -> str:
        return self._link(record, self.context["previous"].pk, value)

    def render_after(self, record: Line, value: int) -> str:
        return self._link(record, self.statement.run.pk, value)

    def _span(self, line: Line) -> Span:
        return self.statement.span(line["code"], line["has_inputs"])

    def _link(self, line: Line, run_id: int, cents: int) -> str:
        if not cents:
            return show_money(0)
        query = {"subject": line["subject"]}
        if self._span(line) != "month":
            query["day"] = str(operating_day(line["start"]))
        where = [run_id, self.statement.participant.pk, line["code"]]
        address = reverse("statement-lines", args=where, query=query)
        return format_html('<a href="{}">{}</a>', address, show_money(cents))
