"""Readers, labelled datasets, survey presets and the dataset manager."""
