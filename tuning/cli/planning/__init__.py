"""The commands about instances and plans, a module each."""
