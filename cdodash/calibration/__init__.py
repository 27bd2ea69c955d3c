"""From quotes to correlations: markets, bootstraps, mapping and fits."""
