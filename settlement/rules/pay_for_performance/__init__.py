"""Pay for performance (III.13.7.2 to III.13.7.4).

`events` finds the ratios, `scores` the scores, `stop_loss` the floors and
`reallocation` who takes what is left. `payments` joins them.
"""
