"""The problem, its plans, and the checker. Plain Python that shares no code with the kernel."""
