"""A study's record, `study.db`, and the files that are made from it."""
