"""An auction in its first round. Everyone but the two players bids by proxy."""

from dataclasses import replace

from fca.cases.forward import import_case
from fca.operations import preparing, rounds
from fca.tables import TABLES, case_files
from fcm.demo.people import People, players_of
from market.auction_inputs.inputs import Auction
from market.tables import read_uploads

WELCOME = (
    "This market is synthetic. Other participants bid by proxy. Bid as a bidder, then close and "
    "publish each round as the auctioneer. The reviewer approves the result."
)


def load(sample: Auction, people: People) -> None:
    players, auctioneer = players_of(people), people["auctioneer"]
    bids = tuple(
        bid
        for bid in sample.bids
        if not bid.kind.made_in_rounds or sample.resources[bid.resource].participant not in players
    )
    files = case_files(replace(sample, bids=bids))
    auction = import_case(actor=None, case=read_uploads(files, TABLES)).auction
    preparing.start_auction(actor=auctioneer, auction=auction)
    rounds.announce_round(actor=auctioneer, auction=auction, number=1)
    rounds.post_announcement(actor=auctioneer, auction=auction, text=WELCOME)
