"""`init`: a first study file for a user's own days."""
