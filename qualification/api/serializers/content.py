"""Each kind's requests and content, made from its declaration."""

from typing import Any, NamedTuple

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from qualification.models import Decision, Determination
from qualification.operations.filing import MOST_AT_ONCE
from qualification.operations.reviewing import DECISIONS
from qualification.tables.filings.content import Content
from qualification.tables.filings.kinds import Kind
from registry.api.fields import Body, BoundedInteger, BoundedText, Items, Keyword
from registry.api.tables import any_of, cells_record, row_body
from registry.guards import LONGEST_TEXT


class Bodies(NamedTuple):
    one: type[Body]
    many: type[Body]


class _Many(Body):
    def validate_filings(self, filings: list[dict[str, Any]]) -> list[dict[str, Any]]:
        codes = [each["resource"] for each in filings]
        twice = {"resource": ["This resource is given twice."]}
        if faults := {n: twice for n, code in enumerate(codes) if code in codes[:n]}:
            raise serializers.ValidationError(faults)
        return filings


def bodies(kind: Kind, *, as_draft: bool) -> Bodies:
    """Return a kind's serializers. A draft may omit any field, but types are still checked."""
    name, sections = _camel(kind) + ("Draft" if as_draft else "Filing"), {}
    for each in kind.form.all_sections:
        row = row_body(f"{name}{_camel(each.name)}Row", each.table, partial=as_draft)
        needed = not (as_draft or each.table.optional)
        sections[each.name] = Items(row(), each.most_rows, required=needed, allow_empty=not needed)
    content = type(f"{name}Content", (Body,), {**sections, "__doc__": "The rows of each section."})
    fields = {"resource": BoundedText(help_text="Its identifier."), "content": content()}
    one = type(name, (Body,), {**fields, "__doc__": kind.form.summary})
    filings = Items(one(), MOST_AT_ONCE, allow_empty=False)
    return Bodies(one, type(f"{name}Batch", (_Many,), {"filings": filings, "__doc__": "Several."}))


def _camel(name: str) -> str:
    return name.title().replace("_", "")


def content_record(kind: Kind, content: Content) -> dict[str, list[dict[str, Any]]]:
    return {
        each.name: [cells_record(each.table, cells) for cells in content.get(each.name, ())]
        for each in kind.form.all_sections
    }


def terms_record(kind: Kind, made: Determination) -> dict[str, Any]:
    table = kind.form.review if made.decision == Decision.REVIEWED else kind.form.in_part
    return cells_record(table, made.terms) if table and made.terms else {}


@extend_schema_field({"type": "object", "additionalProperties": {}})
class Record(serializers.JSONField):
    """An object whose keys are described elsewhere."""


_IN_PART = any_of(
    "What is accepted: `summer_mw` and `winter_mw` of a challenge, or else `accepted_mw`.",
    (kind.form.in_part for kind in Kind if kind.form.in_part),
)
_FINDINGS = any_of(
    "For a de-list bid, `monitor_price` or the costs of its `bid_costs`. The rest are for a "
    "package. A cost replaces the one filed, and `costs_for_mw` is the capacity it is for.",
    (kind.form.review for kind in Kind if kind.form.review),
)


class _Finding(Body):
    revision = BoundedInteger(help_text="The number of the revision that you read.")
    reason = BoundedText(LONGEST_TEXT)


class DecideFilingSerializer(_Finding):
    """A reviewer's determination. `terms` go only with an acceptance in part."""

    decision = Keyword(DECISIONS)
    terms = row_body("AcceptedTerms", _IN_PART, partial=True)(required=False)


class ReviewFilingSerializer(_Finding):
    """The monitor's findings. With no `terms`, the costs are taken as filed."""

    terms = row_body("MonitorTerms", _FINDINGS, partial=True)(required=False)
