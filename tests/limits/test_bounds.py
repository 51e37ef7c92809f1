"""No form, request body, list, upload or table may be declared without its limits."""

import re
from decimal import Decimal

import pytest
from django import forms
from django.core.exceptions import ValidationError
from drf_spectacular.generators import SchemaGenerator
from rest_framework import serializers

from fcm.reference import limits as limits_page
from market.tables import BadCell, Fixed, Text, limits
from market.tables.style import Style
from registry.api import limits as api_limits
from registry.api.fields import Body
from registry.pages import uploads
from registry.request_limits import ENCODED_FILE
from tests.limits import declared

HUGE = 10**19  # past 64 bits
TEXTS = ["x" * (limits.CELL_LENGTH + 1), "9" * (limits.CELL_LENGTH + 1)]
NUMBERS = [str(HUGE), str(-HUGE)]


def takes(read, value):
    try:
        return read(value)
    except (BadCell, ValidationError, serializers.ValidationError):
        return None


def is_unbounded(field):
    if isinstance(field, forms.BooleanField | forms.ChoiceField):
        return False
    if isinstance(field.widget, forms.PasswordInput | forms.FileInput):
        return False  # held by the limit on every field, and by the test of uploads below
    read = [takes(field.clean, each) for each in NUMBERS]
    return any(takes(field.clean, each) for each in TEXTS) or any(
        each and not isinstance(each, str) for each in read
    )


def test_the_check_of_a_form_s_field_can_fail():
    loose = [forms.CharField(), forms.IntegerField(min_value=0), forms.DecimalField(max_value=1)]
    assert all(map(is_unbounded, loose))


def test_every_form_bounds_its_fields():
    fields = {
        f"{form.__module__}.{form.__name__}.{name}": field
        for form in filter(declared.is_ours, declared.subclasses(forms.Form))
        for name, field in form.base_fields.items()
        if name != ENCODED_FILE
    }
    assert len(fields) > 50
    assert [name for name, field in fields.items() if is_unbounded(field)] == []


def unbounded_fields(field, path):
    if isinstance(field, serializers.Serializer):
        for name, inner in field.fields.items():
            yield from unbounded_fields(inner, f"{path}.{name}")
    elif isinstance(field, serializers.ListField | serializers.ListSerializer):
        yield from [path] * (field.max_length is None)
        yield from unbounded_fields(field.child, f"{path}[]")
    else:
        numbers = [HUGE, -HUGE, Decimal(HUGE), *NUMBERS]
        if type(field).__name__ == "Digits":  # a query string holds only text
            numbers = NUMBERS
        read = [takes(field.run_validation, each) for each in numbers]
        if any(takes(field.run_validation, each) for each in TEXTS) or any(
            each and not isinstance(each, str) for each in read
        ):
            yield path
        yield from [path] * isinstance(field, serializers.DictField)


def test_every_request_body_bounds_its_fields():
    class Loose(serializers.Serializer):
        a = serializers.ListField(child=serializers.IntegerField())
        b = serializers.CharField()

    assert list(unbounded_fields(Loose(), "")) == [".a", ".a[]", ".b"]
    bodies = declared.subclasses(Body)
    assert len(bodies) > 100
    assert [path for body in bodies for path in unbounded_fields(body(), body.__name__)] == []


@pytest.fixture(scope="module")
def document():
    return SchemaGenerator().get_schema(public=True)


def resolved(document, schema):
    name = schema.get("$ref", "").rpartition("/")[2]
    return document["components"]["schemas"][name] if name else schema


def unstated(document, schema, path):
    schema = resolved(document, schema)
    for inner in (*schema.get("oneOf", ()), *schema.get("allOf", ())):
        yield from unstated(document, inner, path)
    for name, inner in schema.get("properties", {}).items():
        yield from unstated(document, inner, f"{path}.{name}")
    if "items" in schema:
        yield from unstated(document, schema["items"], f"{path}[]")
    stated = {
        "string": "maxLength" in schema
        or schema.get("format") in ("date", "date-time", "binary")
        or not re.search(r"[+*]|,}", schema.get("pattern", "*")),
        "integer": {"minimum", "maximum"} <= schema.keys(),
        "number": {"minimum", "maximum"} <= schema.keys(),
        "array": "maxItems" in schema,
        "object": schema.get("additionalProperties") is False,
    }
    if "enum" not in schema and any(k in schema.get("type", "") for k in stated if not stated[k]):
        yield path


def operations(document):
    paths = document["paths"].items()
    return [(f"{method} {path}", each) for path, own in paths for method, each in own.items()]


def test_the_schema_states_the_limits_of_every_request_body(document):
    loose = {"type": "array", "items": {"type": ["string", "null"], "pattern": "^a+$"}}
    assert list(unstated(document, loose, "")) == ["[]", ""]
    assert [
        path
        for name, operation in operations(document)
        for content in operation.get("requestBody", {}).get("content", {}).values()
        for path in unstated(document, content["schema"], name)
    ] == []


def test_every_list_of_the_api_comes_in_pages(document):
    sizes = {}
    for name, operation in operations(document):
        answer = operation["responses"].get("200", {}).get("content", {}).get("application/json")
        schema = resolved(document, answer["schema"]) if answer else {}
        if schema.get("type") == "array" or "next" in schema.get("properties", {}):
            parameters = {each["name"]: each["schema"] for each in operation.get("parameters", ())}
            sizes[name] = parameters.get("page_size", {}).get("maximum")
    assert len(sizes) > 30
    assert {name for name, most in sizes.items() if most != api_limits.LARGEST_PAGE} == set()


def test_pages_take_files_only_through_an_allowance():
    # These two bound each file themselves, and the tests of their pages show it.
    own = {"registry.pages.uploads", "fca.views.bidder.uploads", "qualification.views.editing"}
    own.add("registry.pages.posting.repeats")  # It only hashes them, a block at a time.
    reading = re.compile(r"(?<! in )request\.FILES")
    found = {m.__name__ for m in declared.modules() if reading.search(open_text(m))}
    assert found == own


def open_text(module):
    return (declared.ROOT / module.__file__).read_text(encoding="utf-8")


def test_every_column_of_every_table_is_bounded():
    loose = set()
    for table in declared.tables():
        for column in table.columns:
            kind = column.kind
            if isinstance(kind, Fixed):
                bounds = kind.minimum, kind.maximum
                is_loose = None in bounds or max(map(abs, bounds)) >= 2**63
            else:  # text is held by the limit on every cell
                is_loose = not isinstance(kind, Text) and takes(
                    lambda text, kind=kind: kind.read(text, Style()), TEXTS[0]
                )
            if is_loose:
                loose.add(f"{table.name}.{column.name}")
    assert loose == set()


def test_the_page_of_limits_leaves_out_no_constant():
    source = open_text(limits_page)
    constants = [f"limits.{name}" for name in vars(limits) if name.isupper()]
    constants += [
        f"api.{name}" for name in vars(api_limits).keys() - vars(limits) if name.isupper()
    ]
    constants += [f"uploads.{n}" for n, v in vars(uploads).items() if type(v) is uploads.Allowance]
    assert [name for name in constants if not re.search(rf"\b{name}\b", source)] == []
