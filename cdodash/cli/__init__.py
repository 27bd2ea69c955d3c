"""The `cdodash` command."""
