"""The search for the programme that draws the most users, under spacing, budget and capacity rules.

A programme says how many steps of stalls to build at each site (`options`). Spending a budget is the general case.
Locating P sites is the case in which each site has one step, of its capacity, and exactly P sites are built:

    maximise  Z(S) = sum_n h_n f(B_n(S)),   B_n(S) = sum_{k in S} b_nk,   f(B) = B^mu / (1 + B^mu)

Pair n has h_n trips, and b_nk is its logit weight for site k. Site k has c_k stalls and draws D_k(S). Since f rises
and is concave, Z without capacities is monotone and submodular. The modules below use this notation.

`driver` runs one local search (`local`), then a bound (`bounds`), then one branch and bound (`tree`). `by_weights` and
`by_equilibria` plug in the ranking, the bounds and the branching that suit the problem. The article's heuristic
(`concentration`) stands apart.
"""
