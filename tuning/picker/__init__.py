"""Picking the export that fits a new day."""
