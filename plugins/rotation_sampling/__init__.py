"""Two-occasion rotation sampling with non-response and auxiliary variables."""
