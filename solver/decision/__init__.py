"""The model of a study, its forecasts and their comparison, the sweep of plans, and the explorer's trials."""
