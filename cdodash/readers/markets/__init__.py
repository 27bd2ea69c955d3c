"""From filed figures to markets, by the conventions of the day."""
