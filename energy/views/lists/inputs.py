"""Lists of energy settlement's inputs, and of how reports differ from them."""

from datetime import date

from energy.loaders.series import label_of
from energy.queries.coverage import NEEDED, DayCover
from energy.queries.leads import JointAsset
from energy.views.lists.columns import Minute
from market.iso_files.reconciliation import lines_text
from registry.pages.lists import Action, Column, Day, Lines, ListTable, Moment, Money, Number


class CoverageList(ListTable):
    """Add `coverage_columns`. The page needs `today`."""

    caption = "Inputs by day"
    css = "dense"
    search = None

    day = Day(
        "Day",
        format="D j M",
        template="""{% if record.is_complete %}{{ shown }}{% else %}
        <a href="{% url 'energy-inputs-day' value.isoformat %}">{{ shown }}</a>{% endif %}""",
    )


def coverage_columns(optional: list[str]) -> list[tuple[str, Column]]:
    """Return a column for each required input, and for each of these optional ones."""

    def required(index: int) -> Column:
        def status(day: DayCover) -> str:
            return day.needed[index].state

        template = f"""{{% if record.day >= today and value == "missing" %}}
        <span class="soft">Not yet</span>
        {{% else %}}{{% include "energy/cover.html" with each=record.needed.{index} %}}
        {{% endif %}}"""
        return Column(label_of(NEEDED[index]).capitalize(), status, template=template)

    count = """{% if value %}{{ shown }}
    {% elif record.day < today %}<span class="tag warn">None</span>{% endif %}"""
    return [(kind, required(index)) for index, kind in enumerate(NEEDED)] + [
        (kind, Number(f"{label_of(kind).capitalize()}, series", f"others__{kind}", template=count))
        for kind in optional
    ]


class LoadedTableList(ListTable):
    caption = "Other tables"
    empty = "None is loaded for this month, and none is needed."

    table = Column("Table")
    row_count = Number("Rows", "rows")
    month = Day("Filed under", format="M Y")
    loaded = Moment("Loaded", "entry__at")
    actor = Column("By", "entry__actor")
    entry = Column("Audit entry", "entry_id", css="n")


class GapList(ListTable):
    caption = "What is lacking"
    empty = "No asset in service or scheduled location lacks anything."

    name = Column("Location or asset")
    input = Column("Lacks")
    hours = Column("Hours ending")
    reader = Column("Meter reader")


class ChangedValueList(ListTable):
    """Add the columns `before` and `after`, whose headings name the versions."""

    caption = "Interval values that changed"
    css = "dense"

    input = Column("Input", template="{{ value|capfirst }}")
    name = Column("Of")
    start = Minute("From", css="together")
    unit = Column("Unit")

    class Meta:
        sequence = ("input", "name", "start", "...", "unit")


def _dated(text: object, **days: date | None) -> str:
    return " ".join(
        [str(text), *(f"{word.rstrip('_')} {day}" for word, day in days.items() if day)]
    )


def _owners(asset: JointAsset) -> list[str]:
    from energy.rules.postings import share_text

    return [
        _dated(f"{each.participant}, {share_text(each.share)}", from_=each.start, before=each.end)
        for each in asset.owners
    ]


class JointAssetList(ListTable):
    caption = "Assets with several owners"
    empty = "No asset with several owners has been loaded."
    search_label = "Asset or owner"

    asset = Column(
        "Asset",
        template="""{% if form %}<a href="{% querystring asset=value %}#designate">{{ value }}</a>
        {% else %}{{ value }}{% endif %}""",
    )
    owners = Lines("Owners", _owners)
    designations = Lines(
        "Designations", lambda a: [_dated(d.participant, from_=d.start) for d in a.designations]
    )
    lead = Column("Lead today")
    none_from = Day(
        "No lead from",
        format="Y-m-d",
        template='{% if value %}<span class="tag warn">{{ shown }}</span>{% endif %}',
    )


class FindingList(ListTable):
    """A row has a `number`, a `finding` and any `dispute`."""

    caption = "Findings"
    fixed = True

    number = Number("Finding")
    dollars = Money("Dollars", "finding__cents", default="Not known")
    when = Column("When", "finding__cause__when")
    location = Column("Location", "finding__cause__location", under="when")
    cause = Column("Likely cause", "finding__cause__text")
    dispute = Action(
        """{% if record.dispute %}<form method="post"
        action="{% url 'adjustment-new' record.dispute.run.pk %}">{% csrf_token %}
        <input type="hidden" name="ground" value="{{ record.dispute.ground }}">
        <input type="hidden" name="description" value="{{ record.dispute.description }}">
        <input type="hidden" name="error_mw" value="{{ record.dispute.error_mw }}">
        <button class="secondary small">Request an adjustment<span class="unseen">
        for finding {{ record.number }}</span></button></form>{% endif %}"""
    )


class DifferenceList(ListTable):
    """A row has its finding's `number`, and a `difference`."""

    caption = "Differences"
    fixed = True

    number = Number("Finding")
    column = Column("Figure", lambda row: f"{row['difference'].code} {row['difference'].column}")
    report = Column("Report", "difference__report", under="column")
    line = Number("Line", lambda row: row["difference"].line or None)
    location = Column("Location", "difference__location")
    when = Column("When", "difference__when", under="location")
    reported = Column("Reported", "difference__reported", default="Blank", css="n")
    expected = Column("Expected", "difference__expected", css="n")
    dollars = Money("Dollars", "difference__cents")
    basis = Column("From", "difference__basis")


class UncheckedList(ListTable):
    """Its rows are the items of `Reconciliation.skipped`."""

    caption = "Not checked"
    fixed = True

    column = Column("Column", "0__1")
    report = Column("Report", "0__0", under="column")
    reason = Column("Why", "0__2", template="{{ value|capfirst }}")
    lines = Column("Lines", "1")

    def render_lines(self, value: list[int]) -> str:
        return lines_text(value)
