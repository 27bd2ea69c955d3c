"""File readers, bundled data, the store and the disk cache."""
