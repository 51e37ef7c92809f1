"""The registry's endpoints, made from each register's declaration."""

from collections.abc import Callable, Sequence
from typing import Any

from django.db.models import QuerySet
from django.urls import path
from rest_framework import serializers

from fcm.registering import operations
from fcm.registering.declarations import Dated, Register, Values
from fcm.registering.history import differences, history_for
from fcm.registering.registers import REGISTERS
from registry.api.endpoints import Call, Endpoint, lists, writes
from registry.api.fields import Answer, Time
from registry.api.pagination import by_name, by_number
from registry.api.tables import row_answer, row_body
from registry.models import AuditEntry
from registry.models.people import ISO_ROLES

TAG = "Registry"


class DifferenceSerializer(Answer):
    """One value that was given, as text."""

    field = serializers.CharField()
    before = serializers.CharField(allow_null=True, help_text="Null unless a value was replaced.")
    after = serializers.CharField()


class RegistryChangeSerializer(Answer):
    """One change to one record."""

    number = serializers.IntegerField(help_text="Its entry in the audit log.")
    at = Time()
    actor = serializers.CharField(help_text="Blank for the system.")
    action = serializers.CharField()
    subject = serializers.CharField(help_text="As `resource G1` or `zone 2018 ROP`.")
    differences = DifferenceSerializer(many=True)

    def to_representation(self, instance: AuditEntry) -> dict[str, Any]:
        return super().to_representation(vars(instance) | {"differences": differences(instance)})


class History(Endpoint):
    @lists(
        "list_registry_changes",
        RegistryChangeSerializer,
        roles=ISO_ROLES,
        subject=by_name("subject"),
        actor=by_name("actor"),
    )
    def get(self, call: Call) -> QuerySet[AuditEntry]:
        """Who changed which record and when, newest first."""
        return history_for(call.user)


def _summary(text: str) -> Callable[[Any], Any]:
    """Give a handler the docstring that the schema takes its summary from."""

    def describe(handler: Any) -> Any:
        handler.__doc__ = text
        return handler

    return describe


def _records(register: Register) -> type[Endpoint]:
    noun, roles = register.noun, register.roles
    stem, slug = noun.title().replace(" ", ""), noun.replace(" ", "_")
    shown = row_answer(f"Registered{stem}", register.table)

    def renamed(self: Answer, found: Values) -> dict[str, Any]:
        return shown.to_representation(self, register.row_of(found))

    listed = type(f"Listed{stem}", (shown,), {"to_representation": renamed})
    filters = {
        name: (by_number if name == "period" else by_name)(register.path(name))
        for name in register.table.key
    }
    new, whole = (
        row_body(f"New{stem}", register.new_table),
        row_body(f"Changed{stem}", register.table),
    )

    class Records(Endpoint):
        @lists(f"list_registered_{register.table.name}", listed, roles=ISO_ROLES, **filters)
        @_summary(f"The registry's {register.title.lower()}.")
        def get(self, call: Call) -> QuerySet[Any, Any]:
            return register.stored()

        @writes(f"add_{slug}", shown, body=new, roles=roles, status=201)
        @_summary(f"Add to the registry's {register.title.lower()}.")
        def post(self, call: Call) -> Values:
            return operations.add_record(actor=call.user, register=register, cells=call.data)

        @writes(f"change_{slug}", shown, body=whole, roles=roles)
        @_summary(
            f"Change the {noun} that has this {' and '.join(f'`{n}`' for n in register.table.key)}."
            "\n\nSend the whole record. A field that is left out takes its default."
        )
        def put(self, call: Call) -> Values:
            return operations.change_record(actor=call.user, register=register, cells=call.data)

    return Records


def _dated(register: Register, dated: Dated) -> type[Endpoint]:
    stem, slug = f"{register.noun}{dated.name.title()}", f"{register.noun}_{dated.name}"
    stem = stem[0].upper() + stem[1:]
    shown, made = row_answer(stem, dated.table), row_answer(f"Changed{stem}", dated.change)
    change = row_body(f"New{stem}", dated.change)

    class Changes(Endpoint):
        @lists(f"list_{slug}", shown, roles=ISO_ROLES)
        @_summary(f"Every {register.noun}'s {dated.title.lower()}, with their dates.")
        def get(self, call: Call) -> Sequence[Values]:
            return dated.rows(None)

        @writes(f"change_{slug}", made, body=change, roles=dated.roles, status=201)
        @_summary(f"{dated.verb} from a date.\n\n{dated.change.doc}")
        def post(self, call: Call) -> Values:
            return operations.change_from_date(actor=call.user, dated=dated, cells=call.data)

    return Changes


urlpatterns = [
    *(path(f"{name}/", _records(each).as_view()) for name, each in REGISTERS.items()),
    *(
        path(f"{name}/{dated.name}/", _dated(each, dated).as_view())
        for name, each in REGISTERS.items()
        for dated in each.dated
    ),
    path("history/", History.as_view()),
]
