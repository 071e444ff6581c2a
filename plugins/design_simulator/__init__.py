"""Repeated samples from a known population, to see how each design and estimator behaves."""
