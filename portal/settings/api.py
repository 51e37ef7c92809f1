"""The REST API and its tokens."""

KNOX_TOKEN_MODEL = "knox.AuthToken"
