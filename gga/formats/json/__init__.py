"""ggatune's own JSON, for instances and plans."""
