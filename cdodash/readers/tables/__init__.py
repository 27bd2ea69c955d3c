"""From rows of cells to figures, filed by market and tranche."""
