"""The lists of real-time days, of a run's hours, and of receipts."""

from dasi.views.lists import table_counts
from registry.pages.lists import Column, Day, DecimalText, Lines, ListTable, Moment, Number, Tag


class DayList(ListTable):
    caption = "Operating Days"
    empty = "A day is listed once the day-ahead market has published it."

    day = Day(
        "Operating Day",
        format="D j M Y",
        template="""<a href="{% url 'real-time-day' value %}">{{ shown }}</a>""",
    )
    status = Tag(
        "Results",
        lambda day: "Published" if day["is_published"] else "Not published",
        tones={"Published": "good"},
    )
    stage = Column("Latest run", lambda day: day["stage"].capitalize())


class HourList(ListTable):
    caption = "The run's hours"
    css = "dense"
    search = None

    hour = Column("Hour ending")
    energy = DecimalText("Mean energy price")
    lowest_lmp = DecimalText("Lowest LMP")
    highest_lmp = DecimalText("Highest LMP")
    tmsr = DecimalText("TMSR")
    tmnsr = DecimalText("TMNSR")
    tmor = DecimalText("TMOR")
    scarce_intervals = Number("Scarce intervals")
    mitigated = Number("Offers mitigated", lambda hour: len(hour["mitigated"]))
    short = Lines(
        "Most short, MW",
        lambda hour: [f"{name} {mw}" for name, mw in hour["shortages"].items()],
        template='{% for each in value %}<span class="tag warn">{{ each }}</span> {% endfor %}',
    )


class ReceiptList(ListTable):
    caption = "Receipts"
    empty = "Nothing has been sent for this day."
    search, search_label = ("participant__name", "entry__actor"), "Sender"
    page_size = 20

    receipt = Column(
        "Receipt",
        "pk",
        template="""<a href="{% url 'real-time-receipt' day value %}">Receipt {{ value }}</a>""",
    )
    received = Moment("Received", "entry__at")
    participant = Column("From", "participant__name", default="The ISO")
    sender = Column("Sent by", "entry__actor", under="participant")
    tables = Column("Rows", table_counts, orderable=False)
