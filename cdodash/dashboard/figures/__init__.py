"""Charts as plain dicts, which are far quicker to build and send than Plotly objects."""
