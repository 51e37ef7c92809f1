from django.urls import path

from energy.real_time import views

urlpatterns = [
    path("", views.index, name="real-time"),
    path("<day>/", views.overview, name="real-time-day"),
    path("<day>/receipts/<int:receipt_id>/", views.receipt, name="real-time-receipt"),
    path("<day>/runs/<int:run_id>/case/", views.case, name="real-time-case"),
    path("<day>/runs/<int:run_id>/result/", views.result, name="real-time-result"),
]
