"""A page's state: its fields, the settings that pages share, and addresses."""
