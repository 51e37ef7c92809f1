from django.urls import include, path

from fca.views.reconfiguration import bidding, pages, staff

_auction = [
    path("", pages.detail, name="reconfiguration"),
    path("receipts/", pages.receipts, name="reconfiguration-receipts"),
    path("bid/", bidding.bid, name="reconfiguration-bid"),
    path("iso-bid/", bidding.iso_bid, name="reconfiguration-iso-bid"),
    path("window/", staff.window, name="reconfiguration-window"),
    path("close/", staff.close, name="reconfiguration-close"),
    path("cancel/", staff.cancel, name="reconfiguration-cancel"),
    path("propose/", staff.propose, name="reconfiguration-propose"),
    path("approve/", staff.approve, name="reconfiguration-approve"),
]
urlpatterns = [
    path("", pages.index, name="reconfigurations"),
    path("new/", staff.announce, name="reconfiguration-new"),
    path("<int:reconfiguration_id>/", include(_auction)),
]
