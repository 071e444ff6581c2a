"""Fertility from a stratified random sample of women."""
