"""Prevalence and odds ratios with design-based errors, and low birth weight in particular."""
