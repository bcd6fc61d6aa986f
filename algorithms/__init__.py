"""The Processing provider and its layer styles. One class serves every algorithm: read, call the solver, write."""
