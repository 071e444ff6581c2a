"""Fertility from a simple random sample of women, or from independent samples by age."""
