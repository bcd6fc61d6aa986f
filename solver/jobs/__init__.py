"""One module for each algorithm, named by its id: a Job in, a Result out. `runner` is the way to call them.

Only this part of the solver knows the parameters by name. The others take the typed values that `assumptions` makes.
"""
