"""The drivers' choice among driving all the way and the open sites, on plain arrays.

`logit` has the formula. A `Loading` applies it to all trips at given shadow prices, and `equilibrium` finds the prices
at which no lot is over its stalls. `weights`, `curve` and `additions` put the same formula in the form that the search
needs, as a function of the weight that further sites add.
"""
