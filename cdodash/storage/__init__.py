"""Bundled data, the store, the disk cache and exports."""
