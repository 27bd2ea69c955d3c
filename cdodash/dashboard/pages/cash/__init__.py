"""The Cash CDO page."""
