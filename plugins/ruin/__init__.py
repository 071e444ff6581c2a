"""The probability and time of ruin of an insurer with log-normal claims."""
