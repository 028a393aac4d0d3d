"""Measurements. `python -m benchmarks.NAME` writes its table to docs/results/NAME.md."""
