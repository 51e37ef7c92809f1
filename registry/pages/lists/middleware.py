"""Answers a page's `?export=csv` with the list that the page drew."""

from collections.abc import Callable

from django.http import HttpRequest, HttpResponseBase

Handler = Callable[[HttpRequest], HttpResponseBase]


def export_list(get_response: Handler) -> Handler:
    def respond(request: HttpRequest) -> HttpResponseBase:
        response = get_response(request)
        table = vars(request).get("exported_list")
        if table is None or response.status_code != 200:
            return response
        if table.is_too_long_to_export:
            # The page says why. A program must not take it for the file.
            response.status_code = 400
            return response
        download: HttpResponseBase = table.as_csv().attachment()
        return download

    return respond
