"""Controls, panels and the other pieces that pages are laid out from."""
