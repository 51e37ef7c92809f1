"""Jobs, and the runs that they end in."""

from typing import Any

from django.db.models import Q, QuerySet
from django.shortcuts import get_object_or_404

from billing.api import shapes
from billing.models import Job, Run
from billing.operations.running import request_run
from billing.queries import staff
from billing.queries.runs import jobs_for, preliminary_runs, run_for, runs_for
from registry.api.endpoints import Call, Endpoint, lists, shows, writes
from registry.api.fields import Body, BoundedText
from registry.api.pagination import by_flag, by_keyword, by_month, by_name
from registry.api.tables import CalendarMonth, Day
from registry.models import Role
from registry.models.people import ISO_ROLES

TAG = "Billing"
ANALYST = [Role.SETTLEMENT_ANALYST]


class MarketMonthSerializer(Body):
    """A month of one market."""

    market = BoundedText(20, help_text="Such as `capacity`.")
    month = CalendarMonth()


class NewJobSerializer(MarketMonthSerializer):
    """A month of one market, or one of its days."""

    day = Day(required=False, help_text="Settle only this day of it, for preliminary statements.")


class Jobs(Endpoint):
    @lists(
        "list_billing_jobs",
        shapes.BillingJobSerializer,
        roles=ISO_ROLES,
        market=by_name("market"),
        month=by_month("month"),
        state=by_keyword("state", Job.State),
    )
    def get(self, call: Call) -> QuerySet[Job]:
        """Jobs, newest first."""
        return jobs_for(call.user)

    @writes(
        "request_billing_run",
        shapes.BillingJobDetailSerializer,
        body=NewJobSerializer,
        roles=ANALYST,
        status=202,
    )
    def post(self, call: Call) -> Job:
        """Start to settle a month, or one of its days.

        Poll the job until it is `done` or `failed`. If one is already running, it is the answer.
        """
        return jobs_for(call.user).get(pk=request_run(actor=call.user, **call.data).pk)


class JobDetail(Endpoint):
    @shows("get_billing_job", shapes.BillingJobDetailSerializer, roles=ISO_ROLES)
    def get(self, call: Call, job_id: int) -> Job:
        """A job, with its progress."""
        return get_object_or_404(jobs_for(call.user), pk=job_id)


class Runs(Endpoint):
    @lists(
        "list_billing_runs",
        shapes.BillingRunSerializer,
        market=by_name("market"),
        month=by_month("month"),
        issued=by_flag("issued"),
    )
    def get(self, call: Call) -> QuerySet[Run]:
        """Runs of whole months, by month and version, newest first.

        A participant sees only those that were issued.
        """
        return runs_for(call.user).alias(issued=Q(issue__isnull=False))


class PreliminaryRuns(Endpoint):
    @lists(
        "list_preliminary_runs",
        shapes.BillingRunSerializer,
        market=by_name("market"),
        month=by_month("month"),
    )
    def get(self, call: Call) -> QuerySet[Run]:
        """The latest run of each day that was settled ahead of its month, newest day first.

        Its statements are read as any run's are. They are never invoiced.
        """
        return preliminary_runs(call.user)


class RunDetail(Endpoint):
    @shows("get_billing_run", shapes.BillingRunSerializer)
    def get(self, call: Call, run_id: int) -> Run:
        """A run."""
        return run_for(call.user, run_id)


class Preview(Endpoint):
    @shows("preview_billing_run", shapes.RunPreviewSerializer, roles=ISO_ROLES)
    def get(self, call: Call, run_id: int) -> dict[str, Any]:
        """A run's sums and details, and how it differs from the last that was issued."""
        user, run = call.user, run_for(call.user, run_id)
        return {
            "run": run,
            "changed_since": staff.changed_since(user, run),
            "codes": {code.name: cents for code, cents in staff.code_totals(user, run)},
            "details": run.details,
            "comparison": staff.comparison(user, run),
        }
