"""The Forward Capacity Auction (III.13.2) and the reconfiguration auctions (III.13.4).

A bid goes from the form to its award like this:

1. `views.bidder.curves.curve` reads the pairs with `forms.bidding.CurveForm`.
2. `operations.bidding.submit_bids` checks them against `rules.bidding`, and stores a `Submission`.
3. `operations.outcomes.publish_round` takes each resource's latest bid, or else its proxy curve,
   from `loaders.live.latest_bids`. `rules.rounds.advance` runs the round on them.
4. When every area has closed, `rules.auction.conclude` clears, prices, makes the awards and checks
   them. `publish_round` stores them.
5. `operations.finalising.approve_result` makes them final, and writes the obligations.

A case needs no database: `rules.auction.clear_auction` runs the rounds and concludes.
"""
