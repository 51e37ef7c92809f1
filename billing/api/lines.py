"""A statement's lines, of which only the page that is asked for becomes Python objects."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from rest_framework import serializers

from billing.calculator import calculators
from billing.models import Run
from billing.queries.lines import inputs_of_lines
from market.grid.terms import MWH_PLACES
from market.units import fixed_text
from registry.api.fields import Answer, Money, Time

if TYPE_CHECKING:
    import pyarrow as pa


class _LineKey(Answer):
    code = serializers.CharField()
    subject = serializers.CharField(allow_blank=True, help_text="A resource, zone or location.")
    start = Time(help_text="Of its month, or of its hour in a market that is settled hourly.")


class LineInputSerializer(Answer):
    """One figure of a line's working. Its wording is for people, and may change."""

    name = serializers.CharField()
    value = serializers.CharField(allow_blank=True)


class StatementLineSerializer(_LineKey):
    """A credit, which is positive, or a charge."""

    amount = Money(source="cents")
    mwh = serializers.CharField(allow_null=True, help_text="A decimal, if it is for energy.")
    rule = serializers.CharField()
    inputs = LineInputSerializer(many=True)


class ChangedLineSerializer(_LineKey):
    """A line whose amount differs from the replaced run's. One that is absent counts as zero."""

    before = Money()
    after = Money()


@dataclass
class LinePages:
    run: Run
    lines: "pa.Table"

    def __len__(self) -> int:
        return len(self.lines)

    def __getitem__(self, span: slice) -> list[dict[str, Any]]:
        from billing.loaders.blocks import each_line

        calculator, page = calculators()[self.run.market], list(each_line(self.lines[span]))
        workings = inputs_of_lines(self.run, page)
        return [
            {
                **line._asdict(),
                "mwh": None if line.mwh is None else fixed_text(line.mwh, MWH_PLACES),
                "rule": calculator.codes[line.code].rule,
                "inputs": [{"name": name, "value": value} for name, value in working.items()],
            }
            for line, working in zip(page, workings, strict=True)
        ]
