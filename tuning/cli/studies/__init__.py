"""The commands about a study, a module each."""
