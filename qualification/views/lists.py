"""The lists that participants see. Staff see some of them too."""

import django_filters
from django import forms

from qualification.models import Qualification, Status
from registry.pages.forms import sentence, words
from registry.pages.lists import (
    MW,
    Action,
    Column,
    DecimalText,
    ListTable,
    Moment,
    Money,
    Number,
    Tag,
)

STATUS_TONES = {
    Status.ACCEPTED.label: "good",
    Status.ACCEPTED_IN_PART.label: "good",
    Status.MORE_NEEDED.label: "warn",
    Status.REJECTED.label: "bad",
}
_DECREASE, _UNQUALIFIED = "Significant decrease", "Does not qualify"


def link(url: str) -> str:
    """Return a cell template that links its value to `url`, which is a template too."""
    return f'<a href="{url}">{{{{ shown }}}}</a>'


class PeriodList(ListTable):
    caption = "Periods"
    empty = "No period is in qualification. One appears here once the ISO loads its tables."

    period = Column("Period", template=link("{% url 'qualification' record.period.pk %}"))
    status = Column("Status")
    at = Moment("When")


class CalendarList(ListTable):
    caption = "Calendar"
    search = None

    label = Column("Step")
    at = Moment("When", css="when")
    state = Tag("Status", lambda step: "Past" if step.is_past else "Next" if step.is_next else None)

    class Meta:
        prefix = "calendar-"
        row_attrs = {
            "class": lambda record: "past" if record.is_past else "next" if record.is_next else None
        }


class DutyList(ListTable):
    caption = "Due next"
    empty = "Nothing is due from you."

    text = Column(
        "What",
        template="""{% if record.filing_id %}
        <a href="{% url 'filing' record.filing_id %}">{{ value }}</a>
        {% else %}{{ value }} <span class="tag">Optional</span>{% endif %}
        {% if record.due <= now %}<span class="tag bad">Overdue</span>{% endif %}""",
    )
    due = Moment("Due")


class FigureFilter(django_filters.FilterSet):  # type: ignore[misc]
    decreases = django_filters.Filter(
        label="Only significant decreases",
        method=lambda figures, _, on: figures.filter(significant_decrease=True) if on else figures,
    )
    decreases.field_class = forms.BooleanField


class FigureList(ListTable):
    caption = "Existing resources"
    empty = "Figures appear here once the ISO notifies them."
    css = "stacked folds"
    search = ("resource", "terms__name", "terms__zone", "participant__name")
    filters = FigureFilter

    resource = Column(
        "Resource",
        template=link(
            "{% url 'qualification-resource' qualification.pk %}?resource={{ value|urlencode:'' }}"
        ),
    )
    name = Column("Name", "terms__name", under="resource")
    participant = Column("Participant", "participant__name", css="wide")
    type = Column("Type", lambda figure: words(figure.terms["type"]))
    zone = Column("Zone", "terms__zone", css="two")
    summer = MW("Summer MW")
    winter = MW("Winter MW")
    qualified = MW("Qualified MW")
    decrease = Tag(
        "Decrease",
        lambda figure: _DECREASE if figure.significant_decrease else None,
        tones={_DECREASE: "warn"},
        under="resource",
    )
    unqualified = Tag(
        "Qualifies",
        lambda figure: None if figure.qualified else _UNQUALIFIED,
        tones={_UNQUALIFIED: "bad"},
        under="resource",
    )


class FigureHistoryList(ListTable):
    caption = "History of its figures"

    notified = Moment("Notified", "entry__at", css="when")
    summer = MW("Summer MW")
    winter = MW("Winter MW")
    qualified = MW("Qualified MW")
    why = Column(
        "Why",
        lambda each: " ".join(r["text"] for r in each.reasons) if each.terms else "Removed.",
        template="""{% if not record.terms %}{{ value }}{% elif record == figure %}As above.
        {% else %}{% include "qualification/reasons.html" with reasons=record.reasons %}
        {% endif %}""",
        css="why",
        orderable=False,
    )


class OptionList(ListTable):
    caption = "Filings for this resource"
    css = "stacked folds"

    kind = Column(
        "Filing",
        "kind__label",
        template="""{% if record.filing %}<a href="{% url 'filing' record.filing.pk %}">
        {{ value }}</a>{% else %}{{ value }}{% endif %}""",
    )
    summary = Column("Purpose", "kind__form__summary", under="kind")
    status = Tag(
        "Status", "filing__get_status_display", tones=STATUS_TONES, default="Not filed", css="wide"
    )
    closes = Moment(
        "Deadline",
        default="At any time",
        template="""{{ shown }}
        {% if not record.is_open %}<span class="tag">Closed</span>{% endif %}""",
        css="when wide",
    )
    action = Action(
        """{% if may_file and record.is_open %}<a class="button secondary small"
        href="{% url 'filing-form' qualification.pk record.kind %}?resource={{ code|urlencode:'' }}"
        >{{ record.filing|yesno:"Edit,Start" }}<span class="unseen"> {{ record.kind.label|lower }}
        </span></a>{% endif %}""",
        css="wide",
    )

    class Meta:
        prefix = "filings-"


class FilingFilter(django_filters.FilterSet):  # type: ignore[misc]
    status = django_filters.ChoiceFilter(label="Status", choices=Status, empty_label="Any")


class FilingList(ListTable):
    """A participant's own filings. It mentions drafts, which staff must not see."""

    caption = "Filings"
    empty = "You have filed nothing for this period."
    css = "stacked folds"
    search, search_label = ("resource",), "Resource"
    filters = FilingFilter

    filing = Column("Filing", str, template=link("{% url 'filing' record.pk %}"))
    status = Tag(
        "Status",
        tones=STATUS_TONES,
        template="""{{ shown }}{% if record.revision and record.draft is not None %}
        <span class="tag warn">Unsubmitted changes</span>{% endif %}""",
        css="wide",
    )
    submitted = Moment("Last submitted", "revision__entry__at", default="Never", css="when wide")
    reason = Column(
        "Reason", "decision__reason", template="{{ shown|truncatechars:200 }}", css="why wide"
    )


class DocumentList(ListTable):
    caption = "Documents"

    name = Column(
        "File",
        template=link("{% url 'attachment' record.pk %}")
        + """{% if not record.revision_id %}
        <span class="tag warn">Not yet submitted</span>{% endif %}""",
    )
    purpose = Column("Purpose")
    size = Number("Size", template="{{ value|filesizeformat }}")


class ProjectList(ListTable):
    """The page needs `today`, to mark overdue milestones."""

    caption = "Projects"
    empty = "A project's milestones, and any deposit, appear here once its package is submitted."

    project = Column(
        "Project", "package__resource", template=link("{% url 'filing' record.package.pk %}")
    )
    participant = Column("Participant", "package__participant__name", under="project")
    status = Tag("Package", "package__get_status_display", tones=STATUS_TONES)
    required = Money("Deposit required")
    posted = Money("Posted")
    shortfall = Money(
        "Shortfall",
        template='{% if value %}<span class="tag bad">{{ shown }} short</span>{% endif %}',
    )
    reached = Column(
        "Milestones reached",
        lambda project: sum(bool(each.achieved) for each in project.milestones),
        template='{% include "qualification/milestones.html" %}',
        css="steps",
    )

    @staticmethod
    def unused_in(qualification: Qualification) -> list[str]:
        """Return the columns to exclude: a project posts no deposit for the prompt auction."""
        return ["required", "posted", "shortfall"] if qualification.is_prompt else []


class ResultList(ListTable):
    caption = "Your results"
    empty = "You have no resource in this period’s results."
    search, search_label = ("code", "name"), "Identifier or name"

    code = Column("Resource", template=link("#why-{{ record.number }}"))
    name = Column("Name", under="code")
    status = Column("Status", lambda each: words(each["status"]))
    type = Column("Type", lambda each: words(each["type"]))
    zone = Column("Zone")
    summer_mw = DecimalText("Summer MW", places=3)
    winter_mw = DecimalText("Winter MW", places=3)
    qualified_mw = DecimalText("Qualified MW", places=3)


class CashFlowList(ListTable):
    caption = "Cash flow by year, in dollars"
    search, page_size = None, None

    year = Column("Year")
    capacity_revenue = DecimalText("Capacity revenue", places=2)
    other_revenue = DecimalText("Other revenue", places=2)
    cost = DecimalText("Cost", places=2)
    depreciation = DecimalText("Depreciation", places=2)
    tax = DecimalText("Tax", places=2)
    cash_flow = DecimalText("Cash flow", places=2)
    discount_factor = DecimalText("Discount factor")
    present_value = DecimalText("Present value", places=2)


class FaultList(ListTable):
    caption = "Faults in the upload"
    fixed = True

    table = Column("Table", default="–")
    line = Column("Line", default="–")
    column = Column("Column", default="–")
    value = Column(
        "Value or resource", default="–", template="<code>{{ shown|truncatechars:60 }}</code>"
    )
    fault = Column("Fault", sentence)


class DepositList(ListTable):
    caption = "Deposits"
    empty = ""

    recorded = Moment("Recorded", "entry__at")
    reference = Column("Reference")
    amount = Money("Amount")
