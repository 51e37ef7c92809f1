from django.urls import include, path, re_path

from fcm.views import home, importing, search
from registry.api.public import Unknown

urlpatterns = [
    # Addresses are tried in order, and programs send the most requests.
    path("api/v1/", include("fcm.api.urls")),
    path("", home.home, name="home"),
    path("search/", search.search, name="search"),
    path("", include("registry.views.urls")),
    path("", include("registry.accounts.urls")),
    path("webhooks/", include("registry.webhooks.views")),
    path("", include("fca.views.urls")),
    path("", include("qualification.views.urls")),
    path("bilaterals/", include("bilaterals.views.urls")),
    path("billing/", include("billing.views.urls")),
    path("settlement/", include("settlement.views.urls")),
    path("energy/", include("energy.views.urls")),
    path("day-ahead/", include("dasi.views.urls")),
    path("mitigation/", include("dasi.views.mitigation_urls")),
    path("real-time/", include("energy.real_time.urls")),
    path("registry/", include("fcm.views.registry")),
    path("import/", importing.upload, name="import"),
    path("import/confirm/", importing.confirm, name="import-confirm"),
    path("import/discard/", importing.discard, name="import-discard"),
    re_path(r"^api/", Unknown.as_view()),
]

handler500 = "registry.downtime.failure_page"
