from django.urls import URLPattern, URLResolver, include, path

from billing.api import adjustments, files, invoices, runs, statements

_statement = [
    path("", statements.StatementDetail.as_view(), name="api-statement"),
    path("lines/", statements.Lines.as_view(), name="api-statement-lines"),
    path("lines/<slug:code>/", statements.LinesOfCode.as_view(), name="api-statement-code"),
    path("changes/", statements.Changes.as_view(), name="api-statement-changes"),
    path("download/<slug:layout>/", files.Download.as_view(), name="api-statement-file"),
    path("case/", files.OwnCase.as_view(), name="api-statement-case"),
    path("pool-totals/", files.PoolTotals.as_view(), name="api-statement-pool-totals"),
    path("summaries/", files.Summaries.as_view(), name="api-statement-summaries"),
    path(
        "summaries/<slug:day>/<slug:report>/", files.Summary.as_view(), name="api-statement-summary"
    ),
]
_run: list[URLPattern | URLResolver] = [
    path("", runs.RunDetail.as_view(), name="api-billing-run"),
    path("preview/", runs.Preview.as_view(), name="api-billing-preview"),
    path("totals/", statements.Totals.as_view(), name="api-billing-totals"),
    path("statements/", statements.Statements.as_view(), name="api-statements"),
    path("statements/<int:participant_id>/", include(_statement)),
]
_adjustment = [
    path("", adjustments.RequestDetail.as_view(), name="api-adjustment"),
    path("decide/", adjustments.Decide.as_view(), name="api-adjustment-decide"),
    path("notice/", adjustments.GiveNotice.as_view(), name="api-adjustment-notice"),
    path("resettled/", adjustments.MarkResettled.as_view(), name="api-adjustment-resettled"),
    path("withdraw/", adjustments.Withdraw.as_view(), name="api-adjustment-withdraw"),
]
urlpatterns: list[URLPattern | URLResolver] = [
    path("codes/", statements.Codes.as_view(), name="api-charge-codes"),
    path("jobs/", runs.Jobs.as_view(), name="api-billing-jobs"),
    path("jobs/<int:job_id>/", runs.JobDetail.as_view(), name="api-billing-job"),
    path("runs/", runs.Runs.as_view(), name="api-billing-runs"),
    path("runs/preliminary/", runs.PreliminaryRuns.as_view(), name="api-preliminary-runs"),
    path("runs/<int:run_id>/", include(_run)),
    path("issue/", invoices.IssueRuns.as_view(), name="api-billing-issue"),
    path("invoices/", invoices.Invoices.as_view(), name="api-invoices"),
    path("invoices/<int:invoice_id>/", invoices.InvoiceDetail.as_view(), name="api-invoice"),
    path("adjustments/", adjustments.Requests.as_view(), name="api-adjustments"),
    path("adjustments/<int:request_id>/", include(_adjustment)),
]
