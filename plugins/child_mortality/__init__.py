"""Child mortality by the synthetic-cohort method of DHS."""
