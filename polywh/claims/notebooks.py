"""Verdicts as a notebook shows them."""

from collections.abc import Iterable
from html import escape


def markdown_text(text: str) -> str:
    """Markdown that shows the text as it is."""
    return "".join(f"&#{ord(c)};" if c in "<>&*_`[]$\\|" else c for c in text)


def html_table(cells: Iterable[tuple[str, str, str]]) -> str:
    rows = "".join("<tr>" + "".join(f"<td>{escape(cell)}</td>" for cell in row) + "</tr>" for row in cells)
    return f"<table><tr><th>claim</th><th>verdict</th><th>statement</th></tr>{rows}</table>"
