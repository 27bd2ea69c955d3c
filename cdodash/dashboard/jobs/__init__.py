"""Long work, run in a process of its own so that it holds up nobody's sliders."""
