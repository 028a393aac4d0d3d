"""The compiled core of the search: arrays in, arrays out."""
