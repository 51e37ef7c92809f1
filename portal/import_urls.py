from django.urls import path

from portal import import_views

urlpatterns = [
    path("import/", import_views.upload, name="import"),
    path("import/confirm/", import_views.confirm, name="import-confirm"),
    path("import/discard/", import_views.discard, name="import-discard"),
]
