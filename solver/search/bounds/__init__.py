"""Upper bounds on the users. Each has the form Z(S) <= constant + sum_{k in S} value_k."""
