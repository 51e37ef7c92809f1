"""How a list is narrowed and cut into pages."""

from collections.abc import Iterable, Mapping
from functools import reduce
from operator import or_
from typing import Any

import django_filters
from django import forms
from django.db.models import Q
from rest_framework.exceptions import ValidationError
from rest_framework.pagination import PageNumberPagination
from rest_framework.request import Request

from registry.api import limits


class Pages(PageNumberPagination):
    page_size = limits.PAGE_SIZE
    max_page_size = limits.LARGEST_PAGE
    page_size_query_param = "page_size"
    page_size_query_description = f"From 1 to {max_page_size:,}. By default, {page_size}."
    page_query_description = "Counted from 1."
    invalid_page_message = "There is no such page."

    def get_schema_operation_parameters(self, view: Any) -> list[dict[str, Any]]:
        page, size = super().get_schema_operation_parameters(view)
        page["schema"] |= {"minimum": 1, "maximum": limits.LARGEST_INTEGER}
        size["schema"] |= {"minimum": 1, "maximum": limits.LARGEST_PAGE}
        return [page, size]

    def get_paginated_response_schema(self, schema: dict[str, Any]) -> dict[str, Any]:
        link = {"type": ["string", "null"], "format": "uri"}
        keys = {"count": {"type": "integer"}, "next": link, "previous": link, "results": schema}
        return {"type": "object", "required": list(keys), "properties": keys}


class _Paging(forms.Form):
    page = forms.IntegerField(required=False, min_value=1, max_value=limits.LARGEST_INTEGER)
    page_size = forms.IntegerField(required=False, min_value=1, max_value=limits.LARGEST_PAGE)


class _WholeFilter(django_filters.Filter):  # type: ignore[misc]
    field_class = forms.IntegerField


def by_number(path: str) -> Any:
    return _WholeFilter(path, min_value=0, max_value=limits.LARGEST_INTEGER)


def by_name(path: str) -> Any:
    return django_filters.CharFilter(path)


def by_name_in(*paths: str) -> Any:
    """A name that any of several fields may hold."""

    def narrow(items: Any, _: str, name: str) -> Any:
        return items.filter(reduce(or_, (Q((path, name)) for path in paths)))

    return django_filters.CharFilter(method=narrow)


def by_keyword(path: str, keywords: Iterable[str]) -> Any:
    return django_filters.ChoiceFilter(path, choices=[(str(each), str(each)) for each in keywords])


class _FlagFilter(django_filters.TypedChoiceFilter):  # type: ignore[misc]
    """django-filter's own takes any word that it does not know as no filter at all."""


def by_flag(path: str) -> Any:
    choices = [("true", "true"), ("false", "false")]
    return _FlagFilter(path, choices=choices, coerce="true".__eq__)


def by_month(path: str) -> Any:
    return django_filters.DateFilter(path, input_formats=["%Y-%m"], help_text="As `2018-07`.")


def filter_schema(each: Any) -> dict[str, Any]:
    if isinstance(each, _FlagFilter):
        return {"type": "boolean"}
    if choices := each.extra.get("choices"):
        return {"type": "string", "enum": [value for value, _ in choices]}
    if isinstance(each, _WholeFilter):
        return {"type": "integer", "minimum": 0, "maximum": limits.LARGEST_INTEGER}
    return {"type": "string"}


def check_parameters(request: Request, known: Iterable[str] = ()) -> None:
    """Refuse an unknown or repeated query parameter, so that no misspelt filter is ignored."""
    faults = {
        name: ["Give this once." if name in known else "There is no such parameter."]
        for name, values in request.query_params.lists()
        if name not in known or len(values) > 1
    }
    if faults:
        raise ValidationError(faults)


def narrowed(request: Request, items: Any, filters: Mapping[str, Any]) -> Any:
    """Check a list's parameters, and apply its filters. Only a queryset can have any."""
    check_parameters(request, [*_Paging.base_fields, *filters])
    _check(_Paging(request.query_params))
    if not any(name in request.query_params for name in filters):
        return items
    declared = type("Filters", (django_filters.FilterSet,), dict(filters))
    chosen = declared(request.query_params, items)
    _check(chosen.form)
    return chosen.qs


def _check(form: forms.Form) -> None:
    if not form.is_valid():
        raise ValidationError({name: list(map(str, each)) for name, each in form.errors.items()})
