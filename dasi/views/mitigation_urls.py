from django.urls import path

from dasi.views import mitigation

urlpatterns = [
    path("", mitigation.tests, name="mitigation"),
    path("levels/", mitigation.levels, name="reference-levels"),
]
