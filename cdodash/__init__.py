"""Correlation skew of credit index tranches."""
