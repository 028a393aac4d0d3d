"""Distances and driving times on real roads: from a table of legs, or from an OSRM server."""
