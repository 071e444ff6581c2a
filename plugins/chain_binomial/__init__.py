"""Chain-binomial models of infection within households."""
