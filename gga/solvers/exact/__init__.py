"""Proved optimal plans for small instances."""

from gga.solvers.exact.search import check_size, solve_exact

__all__ = ["check_size", "solve_exact"]
