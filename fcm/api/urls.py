from django.urls import include, path, re_path

from fcm.api import cases
from registry.api.public import Unknown

urlpatterns = [
    path("", include("fca.api.urls")),
    path("qualification/", include("qualification.api.urls")),
    path("bilaterals/", include("bilaterals.api.urls")),
    path("reconfigurations/", include("fca.api.reconfiguration")),
    path("settlement/", include("settlement.api.urls")),
    path("energy/", include("energy.api.urls")),
    path("day-ahead/", include("dasi.api.urls")),
    path("mitigation/", include("dasi.api.mitigation")),
    path("real-time/", include("energy.real_time.api_urls")),
    path("billing/", include("billing.api.urls")),
    path("", include("registry.api.tokens")),
    path("", include("registry.api.records")),
    path("", include("registry.api.events")),
    path("webhooks/", include("registry.webhooks.api")),
    path("", include("registry.api.positions")),
    path("", include("registry.api.portfolio")),
    path("registry/", include("fcm.api.registry")),
    path("cases/", cases.Cases.as_view(), name="api-cases"),
    path("cases/preview/", cases.CasePreview.as_view(), name="api-case-preview"),
    path("", include("registry.api.public")),
    re_path("", Unknown.as_view()),
]
