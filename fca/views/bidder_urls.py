from django.urls import path

from fca.views import pulse

urlpatterns = [
    path("auctions/<int:auction_id>/pulse/", pulse.pulse, name="pulse"),
]
