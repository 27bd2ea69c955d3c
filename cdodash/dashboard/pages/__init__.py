"""The pages. Each folder has a `page.py` that exposes `page`; see docs/pages-howto.md."""
