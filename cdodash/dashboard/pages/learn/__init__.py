"""The Learn page: lessons written in Markdown, each beside a live chart, and the glossary."""
