"""From results to Plotly figures, with no Dash. Plain dicts, since they are quick to send."""
