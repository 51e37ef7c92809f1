"""Final results, for anyone. They hold only what the rule publishes."""

from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.views.decorators.http import require_safe

from fca.loaders.setup import zone_curves_of
from fca.output.public import public_context
from fca.queries.auctions import public_auctions, published_result, published_round
from fca.views.lists import PublicAreaList, PublicRoundList, ResultList
from fca.views.substitution import price_list


@login_not_required
@require_safe
def results(request: HttpRequest) -> HttpResponse:
    return render(
        request, "fca/public/list.html", {"table": ResultList(request, public_auctions())}
    )


@login_not_required
@require_safe
def result(request: HttpRequest, auction_id: int) -> HttpResponse:
    auction = get_object_or_404(public_auctions(), pk=auction_id)
    rounds = [
        (each.number, each.start_price, each.end_price, published_round(each))
        for each in auction.rounds.all()
    ]
    published = published_result(auction) or {}
    context = public_context(published, rounds, auction.curve, zone_curves_of(auction))
    # Under zonal curves no price is administered, so an area has one rate.
    unused = ["new_rate", "existing_rate", "condition"] if auction.is_zonal else []
    context["area_table"] = PublicAreaList(
        request, context["areas"], prefix="areas-", exclude=unused
    )
    context["round_table"] = PublicRoundList(request, context["rounds"], prefix="rounds-")
    context["substitution_table"] = price_list(request, auction)
    return render(request, "fca/public/result.html", {"auction": auction, **context})
