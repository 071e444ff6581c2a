"""Agreement between two measurements by the concordance correlation, with a Bayesian update."""
