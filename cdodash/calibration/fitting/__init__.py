"""One correlation, or one law of hazard rates, for all of a market's tranches."""
