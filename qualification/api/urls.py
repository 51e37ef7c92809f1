from django.urls import URLPattern, URLResolver, include, path

from qualification.api import filings, managing, periods, reviewing, submitting
from qualification.tables.filings.kinds import Kind

_kinds = [
    route
    for kind in Kind
    for as_draft in (False, True)
    for route in submitting.routes(kind, as_draft=as_draft)
]
_period: list[URLPattern | URLResolver] = [
    path("", periods.PeriodDetail.as_view(), name="api-qualification"),
    path("carry-over/", managing.CarryOver.as_view(), name="api-qualification-carry-over"),
    path("calendar/", managing.Calendar.as_view(), name="api-calendar"),
    path("calendar/close/", managing.CloseWindows.as_view(), name="api-close-windows"),
    path("tables/", managing.PeriodTables.as_view(), name="api-period-tables"),
    path("tables/preview/", managing.PeriodTablesPreview.as_view(), name="api-period-preview"),
    path("audits/", managing.Audits.as_view(), name="api-capability-audits"),
    path("figures/", periods.Figures.as_view(), name="api-figures"),
    path("figures/history/", periods.FigureHistory.as_view(), name="api-figure-history"),
    path("figures/notify/", managing.Notify.as_view(), name="api-notify-figures"),
    path("projects/", periods.Projects.as_view(), name="api-projects"),
    path("run/", managing.LatestRun.as_view(), name="api-qualification-run"),
    path("obstacles/", managing.Obstacles.as_view(), name="api-obstacles"),
    path("publish/", managing.Publish.as_view(), name="api-qualification-publish"),
    path("reopen/", managing.Reopen.as_view(), name="api-qualification-reopen"),
    path("result/", periods.OwnResult.as_view(), name="api-own-qualification"),
    path("filings/", include(_kinds)),
]
_filing = [
    path("", filings.FilingDetail.as_view(), name="api-filing"),
    path("withdraw/", filings.Withdraw.as_view(), name="api-filing-withdraw"),
    path("discard/", filings.Discard.as_view(), name="api-filing-discard"),
    path("attachments/", filings.Attach.as_view(), name="api-attach"),
    path("determinations/", reviewing.Decide.as_view(), name="api-filing-decide"),
    path("reviews/", reviewing.Review.as_view(), name="api-filing-review"),
    path("deposits/", reviewing.Deposits.as_view(), name="api-deposits"),
]
urlpatterns = [
    path("periods/", periods.Periods.as_view(), name="api-qualifications"),
    path("due/", periods.Due.as_view(), name="api-due"),
    path("tables/", managing.Tables.as_view(), name="api-qualification-tables"),
    path("tables/preview/", managing.TablesPreview.as_view(), name="api-qualification-preview"),
    path("periods/<int:period>/", include(_period)),
    path("queue/", reviewing.Queue.as_view(), name="api-queue"),
    path("filings/", filings.Filings.as_view(), name="api-filings"),
    path("filings/<int:filing_id>/", include(_filing)),
    path("attachments/<int:attachment_id>/", filings.Download.as_view(), name="api-attachment"),
    path("attachments/<int:attachment_id>/remove/", filings.Remove.as_view(), name="api-detach"),
]
