"""Fertility from a sample of clusters and then of women or households in each."""
