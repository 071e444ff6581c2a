"""Checks on a survey file while the team is still in the field."""
