"""Solvers and configurations side by side."""
