"""The lists of auctions, and of what an auction publishes."""

from typing import Any

from market.calendar import show_time
from market.units import show_mw, show_price
from registry.pages.lists import MW, Column, Lines, ListTable, Moment, Price, Tag


def _current_round(row: dict[str, Any]) -> str:
    if (current := row["round"]) is None:
        is_running = row["auction"].status == "running"
        which = "sealed" if row["auction"].is_prompt else "next"
        return f"The {which} round has not been announced." if is_running else ""
    state = {
        "announced": f"opens at {show_time(current.opens_at)}",
        "open": f"is open until {show_time(current.closes_at)}",
    }.get(row["phase"], f"is {row['phase']}")
    if row["auction"].is_prompt:
        return f"The sealed round {state}."
    prices = f"from {show_price(current.start_price)} to {show_price(current.end_price)}"
    return f"Round {current.number}, {prices}, {state}."


class AuctionList(ListTable):
    """Each `auction`, with its current `round` and that round's `phase`."""

    caption = "Auctions"

    name = Column(
        "Auction",
        "auction__name",
        template="""<a href="{% url user.is_iso|yesno:'console,auction' record.auction.pk %}">"""
        """{{ value }}</a>{% if record.auction.is_mock %} <span class="tag warn">Mock</span>"""
        "{% endif %}",
    )
    is_mock = Column("Mock", "auction__is_mock", visible=False)
    period = Column("Commitment period", "auction__period")
    status = Tag("Status", "auction__get_status_display", tones={"Running": "good"})
    round = Column("Round", _current_round, orderable=False)


class ResultList(ListTable):
    caption = "Public results"
    empty = (
        "No auction is final yet. Its prices and rounds appear here once two members of ISO staff "
        "have approved the result."
    )

    name = Column("Auction", template="""<a href="{% url 'result' record.pk %}">{{ value }}</a>""")
    period = Column("Commitment period")
    finalised_at = Moment("Final since")


class PublicAreaList(ListTable):
    caption = "Prices and quantities"

    name = Column("Area")
    kind = Column("Kind", under="name")
    price = Price("Price")
    new_rate = Price("Rate for new")
    existing_rate = Price("Rate for existing")
    cleared = MW("Own MW")
    shortfall = MW("Shortfall MW")
    condition = Column(
        "Condition",
        template="""<span class="tag{% if value != 'Competitive' %} warn{% endif %}">"""
        "{{ value }}</span>",
    )


def _amounts(pairs: list[tuple[str, int]]) -> list[str]:
    return [f"{name}: {show_mw(amount)}" for name, amount in pairs]


class PublicRoundList(ListTable):
    """What III.13.2.3.3 publishes of each round."""

    caption = "The rounds"

    number = Column("Round")
    start = Price("Start")
    end = Price("End")
    excess = MW("System excess MW")
    zones = Lines("Excess by area", lambda row: _amounts(row["zones"]))
    demand = Lines("Demand resources", lambda row: _amounts(row["demand"]))
    closed = Column("Closed", lambda row: ", ".join(row["closed"]))
