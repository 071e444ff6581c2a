"""The duration of postpartum amenorrhea: descriptives, current status and three Bayesian models."""
