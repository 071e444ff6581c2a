"""The risk of conception from closed birth intervals."""
