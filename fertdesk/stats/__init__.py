"""What several methods share: design variance, exposure, life tables and regression."""
