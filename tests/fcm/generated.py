"""The client that openapi-python-client generates from the schema, talking to Django's test one."""

import json
import re
import sys
from datetime import date, datetime
from enum import Enum
from importlib import import_module
from inspect import signature
from io import BytesIO
from typing import get_args

import httpx
from django.core.cache import cache
from django.test import Client
from openapi_python_client import generate
from openapi_python_client.config import Config, ConfigFile, MetaType

from registry.api.public import document

PACKAGE = "fcm_api_client"


class Generated:
    """Each operation is an attribute, which is its generated module."""

    def __init__(self, folder):
        written = Client().get("/api/v1/schema/").content
        (source := folder / "schema.json").write_bytes(written)
        # The hooks only format the code.
        options = ConfigFile(post_hooks=[])
        config = Config.from_sources(
            options, MetaType.NONE, source, "utf-8", False, folder / PACKAGE
        )
        self.warnings = [(each.header, each.detail) for each in generate(config=config)]
        self.operations = {
            each["operationId"]: {"method": method.upper(), "path": path, **each}
            for path, methods in json.loads(written)["paths"].items()
            for method, each in methods.items()
        }
        sys.path.append(str(folder))
        self.package = import_module(PACKAGE)
        sys.path.remove(str(folder))
        self.models, self.types = (import_module(f"{PACKAGE}.{n}") for n in ("models", "types"))

    def __getattr__(self, name):
        heading = re.sub(r"\W", "_", self.operations[name]["tags"][0].lower())
        return import_module(f"{PACKAGE}.api.{heading}.{name}")

    def client(self, token, server=None):
        return self.package.AuthenticatedClient(
            "http://testserver",
            token=token.removeprefix("Bearer "),
            raise_on_unexpected_status=True,
            httpx_args={"transport": httpx.MockTransport(server or _django)},
        )

    def file(self, name, content):
        return self.types.File(BytesIO(content), name)

    def body(self, name, given):
        model = signature(getattr(self, name).sync_detailed).parameters["body"].annotation
        made = _first(model).from_dict(given)
        # The server takes only a file with a name, which `from_dict` cannot give.
        for file in [*getattr(made, "files", ()), getattr(made, "file", None)]:
            if isinstance(file, self.types.File):
                file.file_name = "settings.csv"
        return made

    def call(self, name, client, values, body=None):
        """Give an operation those of the values that it requires, in the types that it asks for."""
        function = getattr(self, name).sync_detailed
        arguments = {"client": client}
        for key, parameter in signature(function).parameters.items():
            if key == "body":
                arguments[key] = self.body(name, body)
            elif key != "client" and parameter.default is parameter.empty:
                arguments[key] = _typed(_first(parameter.annotation), values[key.rstrip("_")])
        return function(**arguments)


def _first(union):
    return (get_args(union) or [union])[0]


def _typed(kind, value):
    if kind in (date, datetime):
        return kind.fromisoformat(str(value))
    return kind(str(value) if issubclass(kind, Enum) else value)


def _django(request):
    cache.clear()
    headers = {k: v for k, v in request.headers.items() if not k.startswith("content-")}
    answer = Client().generic(
        request.method,
        request.url.raw_path.decode(),
        request.read(),
        request.headers.get("Content-Type", ""),
        headers=headers,
    )
    return httpx.Response(answer.status_code, headers=answer.items(), content=b"".join(answer))


_BY_FORMAT = {
    "date": "2025-06-01",
    "date-time": "2025-06-01T04:00:00Z",
    "uuid": "00000000-0000-0000-0000-000000000001",
    "binary": b"bytes",
}


def example(schema, *, nulls=False):
    """A value of a schema's shape, with every property. With `nulls`, null wherever it may be."""
    if "$ref" in schema:
        name = schema["$ref"].rpartition("/")[2]
        return example(document()["components"]["schemas"][name], nulls=nulls)
    kinds = schema.get("type", "object")
    kinds = [kinds] if isinstance(kinds, str) else kinds
    parts = [each for key in ("allOf", "anyOf", "oneOf") for each in schema.get(key, ())]
    if nulls and ("null" in kinds or {"type": "null"} in parts):
        return None
    if parts:
        return example(parts[0], nulls=nulls)
    if "enum" in schema:
        return schema["enum"][0]
    if kinds[0] == "object":
        properties = schema.get("properties", {})
        return {name: example(each, nulls=nulls) for name, each in properties.items()}
    if kinds[0] == "array":
        return [example(schema.get("items", {}), nulls=nulls)]
    text = _BY_FORMAT.get(schema.get("format"), "1")
    return {
        "string": text,
        "integer": max(1, schema.get("minimum", 1)),
        "number": 1.5,
        "boolean": True,
    }[kinds[0]]
