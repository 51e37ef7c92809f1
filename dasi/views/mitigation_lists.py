"""The lists of Reference Levels, and of the tests of Supply Offers."""

from collections.abc import Callable
from datetime import datetime

from dasi.models import LevelPart, LevelRevision
from dasi.queries import Record
from registry.pages.lists import Action, Column, Day, DecimalText, Lines, ListTable, Moment, Tag


def _time(name: str) -> Callable[[Record], datetime]:
    return lambda record: datetime.fromisoformat(record[name])


class PeriodList(ListTable):
    caption = "Mitigated offers"
    empty = "No offer was mitigated."
    css = "dense"
    search, search_label = ("asset",), "Asset"

    asset = Column("Asset")
    start = Moment("From", _time("start"))
    end = Moment("To", _time("end"))
    rule = Column("Section")


class FindingList(ListTable):
    caption = "Tests"
    empty = "No test applied. An offer with no Reference Level is not tested."
    css = "dense"
    search, search_label = ("subject", "test", "rule"), "Asset, participant or test"

    start = Moment("From", _time("start"))
    subject = Column("Of")
    test = Column("Test")
    rule = Column("Section", under="test")
    note = Column("For")
    tested = DecimalText("Tested")
    against = DecimalText("Against")
    limit = DecimalText("Limit")
    unit = Column("In")
    result = Tag(
        "Result", lambda t: "Failed" if t["failed"] else "Passed", tones={"Failed": "warn"}
    )


class UsedLevelList(ListTable):
    caption = "Levels used"
    empty = "No unit had a Reference Level."
    css = "dense"
    search, search_label = ("asset",), "Asset"

    asset = Column("Asset")
    start = Moment("From", _time("start"))
    end = Moment("To", _time("end"))
    parameter = Column("Of")
    mw = DecimalText("Up to, MW")
    level = DecimalText("Level")
    rule = Column("Worked out by")


def _rows(part: LevelPart) -> list[str]:
    return [
        ", ".join(f"{name} {cell}" for name, cell in row.items() if name != "asset")
        for row in part.rows
    ]


class PartList(ListTable):
    caption = "Stored rows"
    empty = "Nothing is stored for this day."
    css = "dense actions"
    search, search_label = ("asset", "table"), "Asset or table"

    asset = Column("Asset")
    table = Column("Table")
    holds = Column("Holds", lambda part: "From" if part.stands else "On", order_by="stands")
    day = Day("Day")
    cells = Lines(
        "Rows",
        _rows,
        template="""{% if value|length > 10 %}<details class="plain"><summary>{{ value|length }}
        rows</summary>{{ shown }}</details>{% else %}{{ shown }}{% endif %}""",
    )
    stored = Moment("Stored", "revision__entry__at")
    action = Action(
        """<button class="secondary" form="withdraw" name="withdraw" value="{{ record.pk }}"
        >Withdraw</button>"""
    )


def _counts(revision: LevelRevision) -> str:
    counts = revision.tables.items()
    return ", ".join(f"{name}: {f'{count:,}' if count else 'withdrawn'}" for name, count in counts)


class RevisionList(ListTable):
    caption = "Revisions"
    empty = "The monitor has stored nothing."
    search = None
    page_size = 20

    number = Column("Revision", "pk")
    at = Moment("Stored", "entry__at")
    actor = Column("By", "entry__actor")
    tables = Column("Rows", _counts, orderable=False)
