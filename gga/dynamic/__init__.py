"""Planning during the day: a dispatcher, its policies, and a simulator that drives it."""

POLICIES = ("gga", "insert", "rebuild", "refine", "frozen")
