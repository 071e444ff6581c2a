"""A proportion from a ranked set sample."""
