"""How fast a population is growing older."""
