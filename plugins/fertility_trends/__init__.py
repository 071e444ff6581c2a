"""Fertility over time and between groups, from one or several surveys."""
