"""Fertility rates from any survey with birth histories or counts of recent births."""
