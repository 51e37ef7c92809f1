"""The lists of a day's result. Their rows are parts of its stored record."""

from dasi.queries import Record
from dasi.templatetags.day_ahead import percent
from registry.pages.lists import Column, DecimalText, Lines, ListTable, Tag


class PriceList(ListTable):
    caption = "Prices"
    css = "dense"
    search = None

    hour = Column(
        "Hour ending",
        template="""{% if user.is_iso %}<a
        href="{% url 'day-ahead-hour' day.day %}{% querystring hour=value location=pick.chosen %}"
        >{{ value }}</a>{% else %}{{ value }}{% endif %}""",
    )
    lmp = DecimalText("LMP")
    congestion = DecimalText("Congestion")
    loss = DecimalText("Loss")
    tmsr = DecimalText("TMSR")
    tmnsr = DecimalText("TMNSR")
    tmor = DecimalText("TMOR")
    fer = DecimalText("FER")
    tmsr_mw = DecimalText("TMSR MW", "cleared_mw__tmsr", places=3)
    tmnsr_mw = DecimalText("TMNSR MW", "cleared_mw__tmnsr", places=3)
    tmor_mw = DecimalText("TMOR MW", "cleared_mw__tmor", places=3)
    eir_mw = DecimalText("EIR MW", "cleared_mw__eir", places=3)
    short = Lines(
        "Short, MW",
        lambda hour: [f"{name} {mw}" for name, mw in hour["shortages"].items()],
        template='{% for each in value %}<span class="tag warn">{{ each }}</span>{% endfor %}',
    )


class ZonalPriceList(ListTable):
    caption = "Reserve Zones"
    css = "dense"
    search = None

    hour = Column("Hour ending")
    zone = Column("Reserve Zone")
    required_mw = DecimalText("Required MW", places=3)
    tmsr = DecimalText("TMSR")
    tmnsr = DecimalText("TMNSR")
    tmor = DecimalText("TMOR")


class OwnAwardList(ListTable):
    caption = "Awards"
    empty = "Nothing of yours cleared on this day."
    css = "dense"
    search, search_label = ("what", "asset", "location"), "Asset, location or product"
    page_size = 200

    hour = Column("Hour ending")
    what = Column("What")
    asset = Column("Asset")
    location = Column("Location")
    mwh = DecimalText("MWh", places=3)
    price = DecimalText("Price, $/MWh", places=3)
    share = DecimalText("Your share")

    def render_share(self, value: str) -> str:
        return percent(value)


def _next_mw(price: Record) -> list[str]:
    lines = [f"It is set by {price['rule']}."] if price["rule"] else []
    for move in price["moves"]:
        when = "" if move["hour"] == price["hour"] else f", in hour ending {move['hour']}"
        lines.append(f"{move['name']}: {move['mw']} MW of {move['what']} at ${move['price']}{when}")
    return lines or ["It is there at no cost, or nothing is required."]


class ExplanationList(ListTable):
    caption = "Explanations"

    name = Column("Price")
    price = DecimalText("$/MWh")
    offer = DecimalText("Offer")
    opportunity_cost = DecimalText("Opportunity cost")
    penalty = DecimalText("Penalty")
    moves = Lines("For the next MW", _next_mw, css="why")


class AwardList(ListTable):
    caption = "Awards by asset"
    css = "dense"
    search, search_label = ("asset",), "Asset"
    page_size = 100

    asset = Column("Asset")
    state = Column("State", lambda award: "On" if award["on"] else "Off")
    energy_mw = DecimalText("Energy")
    tmsr_mw = DecimalText("TMSR")
    tmnsr_mw = DecimalText("TMNSR")
    tmor_mw = DecimalText("TMOR")
    eir_mw = DecimalText("EIR")


def impact_column(name: str) -> Column:
    """Return a column of one price as offered, and then with failing offers at their benchmarks."""

    def change(test: Record) -> str:
        return f"{test['as_offered'][name]} → {test['at_benchmarks'][name]}"

    return Column(name.upper(), change, css="n", orderable=False)


class ImpactList(ListTable):
    """Add an `impact_column` for each price."""

    caption = "Impact tests"
    empty = "No offer failed its conduct test, so none was needed."
    css = "dense"

    hour = Column("Hour ending")
    threshold = DecimalText("Threshold")
    result = Tag(
        "Result", lambda t: "Failed" if t["failed"] else "Passed", tones={"Failed": "warn"}
    )
    mitigated = Lines(
        "Offers mitigated",
        template="""{% if value %}<details class="plain"{% if value|length < 10 %} open{% endif %}>
        <summary>{{ value|length }} offer{{ value|pluralize }}</summary>{{ value|join:", " }}
        </details>{% endif %}""",
    )

    class Meta:
        sequence = ("hour", "...", "threshold", "result", "mitigated")


class WithholdingList(ListTable):
    caption = "Withholding"
    empty = "The screen flagged nothing. It covers only the assets in the day's capabilities table."
    css = "dense"
    search, search_label = ("name",), "Asset or participant"

    name = Column("Asset or participant")
    rule = Column("Rule")
    hours = Column("Hours ending")
    hour = Column("Worst hour")
    capability_mw = DecimalText("Capability, MW", places=3)
    withheld_mw = DecimalText("Withheld, MW", places=3)
    threshold_mw = DecimalText("Threshold, MW", places=3)


class RaisedPriceList(ListTable):
    caption = "Prices that withholding raised"
    empty = "No price was higher for it."
    css = "dense"
    search, search_label = ("location",), "Location or product"

    hour = Column("Hour ending")
    location = Column("Location or product")
    lmp = DecimalText("Price", places=3)
    lmp_if_offered = DecimalText("If offered", places=3)
    limit = DecimalText("Limit", places=3)
    rule = Column("Rule")
    verdict = Column("Result")


def _conduct_result(test: Record) -> str:
    return f"Failed: {', '.join(test['failed']).upper()}" if test["failed"] else "Passed"


class ConductList(ListTable):
    caption = "Conduct tests"
    empty = "There were no ancillary offers, or no strikes to test them against."
    css = "dense"
    search, search_label = ("asset",), "Asset"
    page_size = 100

    hour = Column("Hour ending")
    asset = Column("Asset")
    tmsr = DecimalText("TMSR", "offered__tmsr")
    tmnsr = DecimalText("TMNSR", "offered__tmnsr")
    tmor = DecimalText("TMOR", "offered__tmor")
    eir = DecimalText("EIR", "offered__eir")
    expected_close_out = DecimalText("Expected close-out")
    avoidable_input_cost = DecimalText("Avoidable input cost")
    benchmark = DecimalText("Benchmark")
    threshold = DecimalText("Threshold")
    result = Column(
        "Result",
        _conduct_result,
        template="""{% if record.failed %}<span class="tag warn">{{ value }}</span>
        {% else %}{{ value }}{% endif %}""",
    )
