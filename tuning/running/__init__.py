"""Driving a study to its end."""
