"""Regression models that several methods share. Nothing is imported here, so that forms can load ``fields``."""
