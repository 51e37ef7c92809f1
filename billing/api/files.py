"""A statement's files, which are sent as they are written."""

from rest_framework.exceptions import Throttled

from billing.output.downloads import statement_file
from billing.output.own_books import case_archive, pool_totals_file
from billing.output.summaries import summaries_archive, summary_file
from billing.queries.statements import statement_for
from registry.api.endpoints import Call, Endpoint, downloads
from registry.pages.downloads import Document

TAG = "Billing"
RETRY_SECONDS = 10


class Download(Endpoint):
    @downloads("download_statement")
    def get(self, call: Call, layout: str, **path: int) -> Document:
        """A statement as a file.

        The layout is `csv`, `xlsx`, or `mis` for the ISO's report of C, H, D and T rows.
        """
        return statement_file(statement_for(call.user, **path), layout)


class OwnCase(Endpoint):
    @downloads("download_statement_case")
    def get(self, call: Call, **path: int) -> Document:
        """A zip of the participant's own books and the pool's totals, to settle again offline.

        The first request queues it. Until it is made the answer is 429: wait as `Retry-After` says.
        """
        if archive := case_archive(statement_for(call.user, **path)):
            return archive
        raise Throttled(RETRY_SECONDS, "The case is waiting to be made.")


class PoolTotals(Endpoint):
    @downloads("download_pool_totals")
    def get(self, call: Call, **path: int) -> Document:
        """The pool-wide sums behind a statement's shared amounts, as CSV.

        A run that was stored before 0.3.0 has none.
        """
        return pool_totals_file(statement_for(call.user, **path))


class Summaries(Endpoint):
    @downloads("download_locational_summaries")
    def get(self, call: Call, **path: int) -> Document:
        """A zip of an energy statement's locational summaries, for every day of its month."""
        return summaries_archive(statement_for(call.user, **path))


class Summary(Endpoint):
    @downloads("download_locational_summary")
    def get(self, call: Call, day: str, report: str, **path: int) -> Document:
        """One day of an energy statement, as the ISO's locational summary.

        The day is written as `2019-01-09`, and the report is `day-ahead` or `real-time`.
        """
        return summary_file(statement_for(call.user, **path), day, report)
