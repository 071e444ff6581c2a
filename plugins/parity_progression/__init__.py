"""Parity progression by number of sons, and the births that son preference adds."""
