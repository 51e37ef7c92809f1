"""The REST API and its tokens."""

KNOX_TOKEN_MODEL = "knox.AuthToken"

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": ["registry.api.authentication.BearerToken"],
    "DEFAULT_PERMISSION_CLASSES": ["registry.api.authentication.WithinScope"],
    "DEFAULT_THROTTLE_CLASSES": ["registry.api.authentication.PerUser"],
    "DEFAULT_PARSER_CLASSES": ["registry.api.parsers.ExactJson"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema",
    "EXCEPTION_HANDLER": "registry.api.errors.handle",
    "URL_FORMAT_OVERRIDE": None,
}

_DESCRIPTION = """\
Everything that a participant, the ISO's staff or the market monitor can do in qualification,
auctions, trading, settlement and billing.

- Send a token as `Authorization: Bearer <token>`.
- Prices ($/kW-month), MW and money ($) are decimal strings. A JSON number is also read, exactly.
- Times are ISO 8601. One with no offset is Eastern. Answers are in UTC.
- Send an `Idempotency-Key` with each write, and it is always safe to retry.
- Send a read's `ETag` back as `If-None-Match`, and the answer is 304 if nothing has changed.
- Version 1 only grows. Ignore keys that you do not know, and expect new keywords and error codes.
"""
_TAGS = (
    "Auctions",
    "Rounds",
    "Bidding",
    "Oversight",
    "Results",
    "Qualification",
    "Bilaterals",
    "Reconfiguration",
    "Energy prices",
    "Settlement",
    "Day-ahead",
    "Real time",
    "Mitigation",
    "Metering",
    "Internal bilaterals",
    "Claim audits",
    "Billing",
    "Events",
    "Webhooks",
    "Records",
    "Registry",
    "Cases",
)

SPECTACULAR_SETTINGS = {
    "TITLE": "fcm API",
    "VERSION": "1",
    "DESCRIPTION": _DESCRIPTION,
    "OAS_VERSION": "3.1.0",
    "TAGS": [{"name": name} for name in _TAGS],
    "SORT_OPERATIONS": False,
    "COMPONENT_SPLIT_REQUEST": True,
    "ENUM_GENERATE_CHOICE_DESCRIPTION": False,
    # Without the default hook keywords stay inline, so that no generated name can change.
    "POSTPROCESSING_HOOKS": [
        "registry.api.schema.close_requests",
        "registry.api.schema.allow_blank_filters",
        "registry.api.etags.document_etags",
    ],
}
