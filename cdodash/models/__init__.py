"""Default laws and LGD laws: mathematics, with no finance calendar."""
