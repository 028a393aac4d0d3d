"""Which trial to try next, and when to drop one. Nothing here touches a file or a process."""
