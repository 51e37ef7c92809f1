from django.urls import path

from energy.real_time import api

urlpatterns = [
    path("", api.Days.as_view()),
    path("<str:day>/tables/", api.Tables.as_view()),
    path("<str:day>/tables/clear/", api.Clear.as_view()),
    path("<str:day>/offers/", api.Offers.as_view()),
    path("<str:day>/uploads/", api.Uploads.as_view()),
    path("<str:day>/receipts/", api.Receipts.as_view()),
    path("<str:day>/runs/", api.Runs.as_view()),
    path("<str:day>/load-weights/", api.LoadWeights.as_view()),
    path("<str:day>/review/", api.Review.as_view()),
    path("<str:day>/publications/", api.Publications.as_view()),
]
