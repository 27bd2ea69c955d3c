"""The Data page: quotes in, results out."""
