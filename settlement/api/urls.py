from django.urls import path

from settlement.api import inputs, performance

urlpatterns = [
    path("inputs/", inputs.Inputs.as_view(), name="api-capacity-inputs"),
    path("inputs/preview/", inputs.InputsPreview.as_view(), name="api-capacity-inputs-preview"),
    path("inputs/clear/", inputs.Clear.as_view(), name="api-capacity-inputs-clear"),
    path(
        "runs/<int:run_id>/statements/<int:participant_id>/performance/",
        performance.Performance.as_view(),
        name="api-statement-performance",
    ),
]
