"""One self-contained HTML page, whatever it shows. It has no scripts and loads nothing."""

import platform
from collections.abc import Iterable, Mapping, Sequence
from html import escape
from importlib import metadata

from polywh.polyhedra.engines import engine_versions
from polywh.proofs.solvers import solver_versions

_STYLE = """
body { font: 16px/1.45 Georgia, serif; max-width: 62rem; margin: 2rem auto; padding: 0 1rem }
body { color: #111; background: #fff }
table { border-collapse: collapse; margin: 1rem 0 } th { text-align: left; border-bottom: 1px solid #111 }
td, th { padding: .2rem .6rem; vertical-align: top } tr:nth-child(even) { background: #f4f4f4 }
.verdicts td:first-child, .verdicts td:nth-child(3) { width: 23% } tr { break-inside: avoid }
@media print { body { font-size: 10pt } }
pre { background: #f4f4f4; padding: .6rem; white-space: pre-wrap }
article { border-left: 4px solid #d55e00; padding-left: 1rem; margin: 1.5rem 0; break-inside: avoid }
article.proof { border-color: #0072b2 } h4 { margin-bottom: 0 }
.beside { display: flex; flex-wrap: wrap; gap: 1.5rem; align-items: center } img { max-width: 100% }
"""


def table(head: Sequence[str], rows: Iterable[Sequence[object]], kind: str = "") -> str:
    def line(tag: str, cells: Sequence[object]) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(str(cell))}</{tag}>" for cell in cells) + "</tr>"

    return "\n".join([f'<table class="{kind}">', line("th", head), *(line("td", row) for row in rows), "</table>"])


def reproduction(command: str, settings: Mapping[str, object]) -> list[str]:
    """A page's last section: the command that wrote it, the versions and the settings."""
    versions = {"polywh": metadata.version("polywh"), "Python": platform.python_version()}
    items = {**versions, **engine_versions(), **solver_versions(), **settings}
    return [f"<h2>To reproduce</h2><pre>{escape(command)}</pre>", table(("item", "value"), items.items())]


def readable(text: str) -> str:
    """A file's name may have bytes that are not UTF-8."""
    return text.encode(errors="surrogateescape").decode(errors="backslashreplace")


def page(title: str, body: Iterable[str]) -> str:
    """`body` is HTML already."""
    head = [
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">',
        '<meta name="generator" content="polywh report, format 1">',
        '<meta name="viewport" content="width=device-width">',
        f"<title>{escape(title)}</title><style>{_STYLE}</style></head><body><h1>{escape(title)}</h1>",
    ]
    return readable("\n".join([*head, *body, "</body></html>"]))
