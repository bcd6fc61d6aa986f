"""One module for each algorithm, named by its id: a Job in, a Result out. `runner` is the way to call them.

Only this part of the solver reads a job's settings. The others take the typed values that `assumptions` makes.
"""
