"""Spending a budget on stalls, and how sure any plan is."""
