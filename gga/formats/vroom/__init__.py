"""VROOM's JSON: its problems as instances, and its routes as plans."""
