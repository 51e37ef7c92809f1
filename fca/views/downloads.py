"""Text as a file for the browser."""

from django.http import HttpResponseBase

from registry.pages.downloads import Document


def download(text: str, filename: str, content_type: str) -> HttpResponseBase:
    return Document(filename, f"{content_type}; charset=utf-8", text.encode()).attachment()
