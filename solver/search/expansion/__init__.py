"""Adding stalls to a city that has lots, many of them full.

A new lot takes cars from its neighbours, and a full one wins them back from others, so only the equilibrium tells what
a project adds. Projects are ranked by a first-order estimate, tried on a sample of the destinations, and judged on all.
"""
