"""Fertility from a random sample of whole clusters."""
