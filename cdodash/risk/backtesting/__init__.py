"""How well each method predicts later tranche quotes from the index alone."""
