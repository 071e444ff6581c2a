"""Ord's discrete analogue of the Pearson curves, fitted by moments."""
