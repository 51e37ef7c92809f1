from django.urls import path

from billing.views import (
    adjustments,
    invoices,
    lines,
    months,
    staff,
    staff_bills,
    staff_runs,
    statements,
)

_STATEMENT = "statements/<int:run_id>/<int:participant_id>/"

urlpatterns = [
    path("", months.billing, name="billing"),
    path("participants/<int:participant_id>/", months.months, name="billing-participant"),
    path(_STATEMENT, statements.statement, name="statement"),
    path(_STATEMENT + "download/<slug:format>/", statements.download, name="statement-file"),
    path(_STATEMENT + "case/", statements.case, name="statement-case"),
    path(_STATEMENT + "pool-totals/", statements.totals_of_pool, name="statement-pool-totals"),
    path(_STATEMENT + "summaries/", statements.summaries, name="statement-summaries"),
    path(_STATEMENT + "lines/<slug:code>/", lines.lines, name="statement-lines"),
    path(_STATEMENT + "lines/<slug:code>/<int:place>/", lines.line, name="statement-line"),
    path("invoices/", invoices.invoices, name="invoices"),
    path("invoices/<int:invoice_id>/", invoices.invoice, name="invoice"),
    path("adjustments/", adjustments.adjustments, name="adjustments"),
    path("adjustments/new/<int:run_id>/", adjustments.new, name="adjustment-new"),
    path("adjustments/<int:request_id>/", adjustments.adjustment, name="adjustment"),
    path(
        "adjustments/<int:request_id>/withdraw/", adjustments.withdraw, name="adjustment-withdraw"
    ),
    path("staff/start/", staff.start, name="billing-start"),
    path("staff/jobs/<int:job_id>/", staff.job, name="billing-job"),
    path("staff/runs/<int:run_id>/", staff_runs.preview, name="billing-run"),
    path("staff/runs/<int:run_id>/comparison/", staff_runs.comparison, name="billing-comparison"),
    path("staff/runs/<int:run_id>/case.zip", staff_runs.case, name="billing-case"),
    path("staff/issue/", staff_bills.issue, name="billing-issue"),
    path("staff/invoices/", staff_bills.invoices, name="billing-invoices"),
    path("staff/adjustments/", staff_bills.queue, name="billing-queue"),
    path("staff/adjustments/<int:request_id>/decide/", staff_bills.decide, name="billing-decide"),
]
