"""Draws ``fertdesk.api.Chart`` specifications: ``widget`` in the window, ``export`` for files."""
