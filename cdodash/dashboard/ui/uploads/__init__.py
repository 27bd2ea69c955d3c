"""What the pages that read a file or pasted text have in common."""
