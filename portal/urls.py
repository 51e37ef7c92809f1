from django.urls import include, path

from portal import views

urlpatterns = [
    path("", views.home, name="home"),
    path("healthz", views.health, name="health"),
    path("", include("registry.accounts.urls")),
    path("", include("fca.views.bidder_urls")),
    path("", include("fca.views.staff_urls")),
    path("api/v1/", include("portal.api_urls")),
]
