from django.urls import URLPattern, URLResolver, include, path

from qualification.views.staff import filings, monitor, periods, records, tables

_period = [
    path("carry-over/", tables.carry_over, name="qualification-carry-over"),
    path("notify/", periods.notify, name="qualification-notify"),
    path("close/", periods.confirmed, {"action": "close"}, name="qualification-close"),
    path("publish/", periods.confirmed, {"action": "publish"}, name="qualification-publish"),
    path("reopen/", periods.confirmed, {"action": "reopen"}, name="qualification-reopen"),
    path("calendar/", periods.calendar, name="qualification-calendar"),
    path("tables/", tables.tables, name="qualification-tables"),
    path("case.zip", tables.case, name="qualification-case"),
    path("audits/", tables.audits, name="qualification-audits"),
    path("figures/", records.figures, name="qualification-figures"),
    path("queue/", records.queue, name="qualification-queue"),
    path("projects/", records.projects, name="qualification-projects"),
    path("tests/", monitor.tests, name="qualification-tests"),
    path("tests/run/", monitor.run_tests, name="qualification-run-tests"),
    path("tests/workings/", monitor.workings, name="qualification-workings"),
]
_filing = [
    path("decide/", filings.decide, name="filing-decide"),
    path("review/", filings.review, name="filing-review"),
    path("deposit/", filings.deposit, name="filing-deposit"),
]
urlpatterns: list[URLPattern | URLResolver] = [
    path("qualification/open/", tables.open_period, name="qualification-open"),
    path("qualification/<int:period>/", include(_period)),
    path("qualification/filings/<int:filing_id>/", include(_filing)),
]
