"""What a period shows: its calendar, figures, projects and results."""

from typing import Any

from django.db.models import QuerySet
from django.http import Http404
from django.utils import timezone

from market.faults import Fault, Refusal
from qualification.api.serializers import periods as shapes
from qualification.loaders.duties import Duty
from qualification.loaders.workings import ProjectProgress, project_progress
from qualification.models import Figure, Qualification
from qualification.queries import filings as queries
from qualification.queries.filings import qualification_of
from qualification.queries.own import duties_for
from registry.api.endpoints import Call, Endpoint, lists, shows
from registry.api.pagination import by_flag, by_name
from registry.models.people import PARTICIPANT_ROLES

TAG = "Qualification"


class Periods(Endpoint):
    @lists("list_qualifications", shapes.QualificationSerializer)
    def get(self, call: Call) -> QuerySet[Qualification]:
        """The periods that have a qualification, newest first."""
        return queries.qualifications()


class PeriodDetail(Endpoint):
    @shows("get_qualification", shapes.QualificationSerializer)
    def get(self, call: Call, period: int) -> Qualification:
        """A period's qualification, with its calendar."""
        return qualification_of(period)


class Due(Endpoint):
    @lists("list_duties", shapes.QualificationDutySerializer, roles=PARTICIPANT_ROLES)
    def get(self, call: Call) -> list[Duty]:
        """What is due from you in every period, soonest first."""
        return duties_for(call.user, timezone.now())


class Figures(Endpoint):
    @lists(
        "list_figures",
        shapes.QualifiedFigureSerializer,
        resource=by_name("resource"),
        participant=by_name("participant__name"),
        significant_decrease=by_flag("significant_decrease"),
    )
    def get(self, call: Call, period: int) -> QuerySet[Figure]:
        """The existing resources' latest figures.

        A participant sees its own.
        """
        return queries.figures_for(call.user, qualification_of(period))


class FigureHistory(Endpoint):
    @lists("list_figure_history", shapes.QualifiedFigureSerializer, resource=by_name("resource"))
    def get(self, call: Call, period: int) -> QuerySet[Figure]:
        """Each figure that one resource has had, newest first.

        `resource` is required.
        """
        qualification = qualification_of(period)
        code = self.request.query_params.get("resource", "").strip()
        if not code or "\0" in code:
            raise Refusal([Fault("Name a resource.", column="resource")])
        return queries.figure_history(call.user, qualification, code).select_related("participant")


class Projects(Endpoint):
    @lists(
        "list_projects",
        shapes.ProjectSerializer,
        roles=[*PARTICIPANT_ROLES, *queries.REVIEWING_ROLES],
    )
    def get(self, call: Call, period: int) -> list[ProjectProgress]:
        """The projects, with their deposits and milestones.

        A participant sees its own.
        """
        return project_progress(qualification_of(period), call.user.participant_id)


class OwnResult(Endpoint):
    @shows("get_own_qualification", shapes.OwnQualificationSerializer, roles=PARTICIPANT_ROLES)
    def get(self, call: Call, period: int) -> dict[str, Any]:
        """Your part of the result, once it is published."""
        if result := queries.own_result(call.user, qualification_of(period)):
            return result
        raise Http404("The result has not been published.")
