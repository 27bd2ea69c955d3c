"""Price: what a tranche or a basket is worth, and its risk."""
