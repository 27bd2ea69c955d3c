"""Serving the app: access, the HTML document, the frame around the pages, and errors."""
