"""The lists that the ISO's staff see of jobs and runs."""

from django_tables2 import A

from billing.models import Job
from billing.views.lists.statements import VersionsCompared
from billing.views.shared import inputs_address
from registry.pages.lists import Action, Column, Day, ListTable, Moment, Money, Number, Tag


class JobList(ListTable):
    caption = "Jobs"
    page_size = 20

    month = Column(
        "Month",
        "title",
        order_by=("month", "market"),
        linkify=("billing-job", [A("pk")]),
        css="together",
    )
    state = Tag("State", tones={Job.State.FAILED.label: "bad"})
    requested = Moment("Requested", "entry__at", css="together")
    fault = Column("First fault", "faults__0", css="why")


class RunList(ListTable):
    caption = "Months"
    search = None

    month = Day("Month", format="F Y", linkify=("billing-run", [A("pk")]), css="together")
    market = Column("Market", template="{{ value|capfirst }}")
    version = Column("Latest run", template="Version {{ value }}", css="together")
    ran = Moment("Run at", "entry__at", under="version")
    state = Tag(
        "State",
        lambda run: "Issued" if hasattr(run, "issue") else "Not issued",
        tones={"Issued": "good", "Not issued": "warn"},
        template="{{ shown }}"
        '{% if record.pk in corrected %} <span class="tag warn">To resettle</span>{% endif %}'
        "{% if record.billed and not record.issue %}"
        "<small>Version {{ record.billed }} stands</small>{% endif %}",
    )
    lines = Number("Lines")
    credits = Money("Credits")
    charges = Money("Charges")
    inputs = Action(
        '{% if value %}<a href="{{ value }}">Inputs</a>{% endif %}',
        "Inputs",
        accessor=lambda run: inputs_address(run.market, run.month),
    )


class DayRunList(ListTable):
    caption = "Preliminary days"
    page_size = 15
    search = None

    day = Day("Day", linkify=("billing-run", [A("pk")]), css="together")
    market = Column("Market", template="{{ value|capfirst }}")
    version = Column("Latest run", template="Version {{ value }}", css="together")
    ran = Moment("Run at", "entry__at", under="version")
    lines = Number("Lines")
    credits = Money("Credits")
    charges = Money("Charges")


class WaitingRunList(ListTable):
    caption = "Runs to issue"
    fixed = True

    run = Column(
        "Run",
        template='<label><input type="checkbox" name="run" value="{{ record.pk }}"'
        "{% if record in chosen %} checked{% endif %}> {{ record }}</label>",
    )
    billed = Column(
        "Bills",
        template="""{% if value %}<a href="{% url 'billing-comparison' record.pk %}">"""
        "Its difference from version {{ value }}</a>"
        """{% else %}<a href="{% url 'billing-run' record.pk %}">The whole month</a>{% endif %}""",
    )
    credits = Money("The month's credits")
    charges = Money("The month's charges")


class CodeList(ListTable):
    """A run's total of each code, and then what each fund holds."""

    caption = "Totals by charge code"
    css = "dense"
    search = None
    page_size = None
    total_label = "Balance"

    label = Column("Credit or charge")
    code = Column("Code", template='<code class="together">{{ shown }}</code>')
    rule = Column("Rule", css="together")
    about = Column("About", under="label")
    cents = Money("Amount", total=True)


class NetList(ListTable):
    caption = "Statements"
    css = "dense"
    search = ("participant__name",)
    search_label = "Participant"
    empty = "No participant has a line in this run."

    participant = Column(
        "Participant",
        "participant__name",
        template="""<a href="{% url 'statement' run.pk record.participant %}">{{ value }}</a>""",
    )
    net = Money("Net amount due to the participant")


class CodeChangeList(VersionsCompared):
    caption = "Changes by charge code"

    name = Column("Credit or charge")
    before = Money()
    after = Money()
    change = Money("Change")


class ParticipantChangeList(CodeChangeList):
    caption = "Changes by participant"
    search = ("name",)
    search_label = "Participant"

    name = Column(
        "Participant",
        template="""<a href="{% url 'statement' run.pk record.key %}">{{ value }}</a>""",
    )
