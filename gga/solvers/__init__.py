"""The search loops, their parameters and their budgets."""
