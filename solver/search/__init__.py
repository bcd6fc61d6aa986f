"""The maximum capture problem: open P sites, under spacing, budget and capacity rules, so as to draw the most users.

    maximise  Z(S) = sum_n h_n f(B_n(S)),   B_n(S) = sum_{k in S} b_nk,   f(B) = B^mu / (1 + B^mu)

Pair n has h_n trips, and b_nk is its logit weight for site k. Site k has c_k stalls and draws D_k(S). Since f rises
and is concave, Z without capacities is monotone and submodular. The modules below use this notation.
"""
