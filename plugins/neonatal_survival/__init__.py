"""Neonatal mortality after short and long birth intervals."""
