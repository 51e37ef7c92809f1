"""An exact optimiser for block auctions over a tree of limits and curves. It knows no tariff.

The problem is a knapsack with a quadratic objective, which a float MILP cannot finish. One kilowatt
off the best point of a 35 GW curve loses a few millionths of a dollar, ties must be broken in a
stated order, and many blocks at one price make a subset-sum problem. So it is solved in integers:

1. Let every block be divided. That gives a bound, and a shadow price for each area.
2. Round each limit to a total that its blocks' sizes allow, and fold areas with slack limits, or
   curves that are at zero, into their parents.
   If the answer breaks a folded limit, move the blocks that tie at one price among
   the areas. Only if that fails is the limit restored.
3. Branch on a block while that moves the bound well past what a block at the margin loses.
4. Settle every block whose other choice loses more than the surplus still in doubt. The whole
   blocks that remain become one table of totals, by dynamic programming.
5. If a table was cut short, return what it left out to the search, with its own bound. The result
   is therefore proved, whatever the tables' sizes.
6. Find the blocks that differ between optimal solutions, and fix them in order of precedence.

Floats only discard options that are clearly over budget, and add two sets of totals by a Fourier
transform whose results are whole numbers. Every comparison that decides the result is exact.

The modules, from the bottom up:

- `problem`: units, their permitted quantities, the limits, and the order of preference in ties.
- `work`: the count of steps that bounds a search.
- `network`, `relaxation`: the bound, as a minimum-cost flow in which every unit is divisible.
- `totals`, `variables`, `condensing`: many units of one area, reduced to one choice of total.
- `search`: branch and bound over those few choices.
- `spreading`: one total, divided among areas whose units tie.
- `ties`: which of several optimal solutions is the answer.
"""
