"""Large instances are searched in parts, so that no table grows with the square of their size."""
