"""Positions, their sensitivities, and backtests."""
