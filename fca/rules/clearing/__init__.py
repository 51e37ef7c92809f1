"""The final clearing (III.13.2.6, III.13.2.7.4): from the stopped clock to each place's MW.

- `margin`: what is firm, which blocks may clear, and the price that the clock gives each area.
- `overflow`: rationing an area that is still over its limit when the clock stops.
- `model`: the margin as a problem for the solver, and its answer as quantities.
- `prorata`: sharing among rationable blocks at one price.
- `pricing`: each area's price, from what cleared.
- `separation`: keeping unneeded blocks out of a zone whose price separates.
- `zonal`, `zonal_pricing`: the clearing and the prices under zonal demand curves.
- `grandfathered`: putting grandfathered imports first at an interface's margin.
"""
