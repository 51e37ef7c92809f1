"""An exact optimiser for block auctions over a tree of limits. It knows no tariff.

`docs/rules/solver.md` explains the method. From the bottom up:

- `problem`: units, their permitted quantities, the limits, and the order of preference in ties.
- `work`: the count of steps that bounds a search.
- `relaxation`: the bound, as a minimum-cost flow in which every unit is divisible.
- `totals`, `variables`, `condensing`: many units of one area, reduced to one choice of total.
- `search`: branch and bound over those few choices.
- `spreading`: one total, divided among areas whose units tie.
- `ties`: which of several optimal solutions is the answer.
"""
