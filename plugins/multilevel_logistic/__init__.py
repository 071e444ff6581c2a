"""Ordinary and two-level logistic regression, side by side."""
