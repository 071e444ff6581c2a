"""How many women, and how many clusters, a fertility survey needs."""
