"""What an auction's pages call its rounds."""

from django import template

from fca.models import Auction

register = template.Library()
register.filter("round_name", Auction.round_name)
