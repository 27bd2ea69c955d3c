"""Lists of names, read from the same cells and headings as quotes."""
