"""Markets, implied correlations, fits, mapping, risk and backtests."""
