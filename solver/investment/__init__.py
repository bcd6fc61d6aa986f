"""Spending a budget on stalls, and how certain the gain of any plan is."""
