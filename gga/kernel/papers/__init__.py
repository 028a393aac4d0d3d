"""Operators that only some papers' presets use. They are compiled and loaded when a configuration asks for one."""
