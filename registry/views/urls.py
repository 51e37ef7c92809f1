from django.urls import path

from registry.views import directory, portfolio, records, resources

urlpatterns = [
    path("obligations/", records.obligations, name="obligations"),
    path("resources/", directory.resource_list, name="resources"),
    path("resources/<int:resource_id>/", resources.position, name="position"),
    path("portfolio/", portfolio.portfolio, name="portfolio"),
    path("notices/", records.notices, name="notices"),
    path("audit/", records.audit_log, name="audit"),
]
