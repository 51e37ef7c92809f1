"""An independent check of every result, in exact arithmetic.

It shares only data types with the clock, the solver and the pricing, and does its own sums. It
checks every constraint, price and rate, and that no single change or swap near the margin would
raise the surplus. It does not prove the optimum again: the tests do that against brute force.
A result that is marked as unproved claims no optimum, and is checked for all the rest.
"""

from collections.abc import Iterable, Mapping, Sequence

from fca.rules.checker import clearing, covers, obligations, payments, rounds, sealed, zonal
from fca.rules.checker.arithmetic import Arithmetic
from fca.rules.checker.substitution import SubstitutionCheck
from fca.rules.results import AuctionResult
from market.faults import CheckFailed
from market.resources import Bid


def verify(result: AuctionResult, curves: Mapping[str, Sequence[Bid]]) -> None:
    """Raise `CheckFailed` unless a result agrees with its auction and the pairs that were bid."""
    sums = Arithmetic(result)
    stop_at_first(
        sealed.check_sealed(result, curves) if result.auction.settings.is_prompt else (),
        *_as_far_as_prices(sums, curves),
        obligations.check_obligations(sums),
        payments.check_awards(sums),
    )


def verify_prices(result: AuctionResult, curves: Mapping[str, Sequence[Bid]]) -> None:
    """Do the same for a forward auction's result that stops at its prices."""
    stop_at_first(*_as_far_as_prices(Arithmetic(result), curves))


def _as_far_as_prices(
    sums: Arithmetic, curves: Mapping[str, Sequence[Bid]]
) -> Sequence[Iterable[str]]:
    result, is_zonal = sums.result, sums.settings.is_zonal
    return (
        rounds.check_blocks(sums, curves),
        zonal.check_curves(sums),
        rounds.check_rounds(sums),
        zonal.check_closings(sums) if is_zonal else rounds.check_closings(sums),
        clearing.check_quantities(sums),
        () if result.unproved else clearing.check_optimum(sums),
        () if is_zonal else covers.check_covers(sums),
        zonal.check_prices(sums) if is_zonal else payments.check_prices(sums),
    )


def verify_substitution(result: AuctionResult) -> None:
    """Raise `CheckFailed` unless a substitution result agrees with its bids and offers."""
    check = SubstitutionCheck(result)
    stop_at_first(check.quantities(), check.prices(), check.optimum())


def stop_at_first(*stages: Iterable[str]) -> None:
    """Raise `CheckFailed` with the findings of the first stage that has any.

    Each stage assumes that those before it found nothing.
    """
    for stage in stages:
        if findings := list(stage):
            raise CheckFailed("; ".join(findings[:10]))
