"""How results, buildings and studies show themselves in a notebook: plain HTML, with users' text escaped."""

from collections.abc import Iterable, Mapping, Sequence
from html import escape
from typing import Any

from fragilis.api.results import Result
from fragilis.api.tables import data_frame, tables_of
from fragilis.core.words import rounded

_ROWS, _OPEN = 12, 2
_UNITS = "Units: kN, m, t, s. Accelerations are in g, and drifts and probabilities are ratios."


def _cell(value: Any) -> str:
    return escape(rounded(value) if value is None or isinstance(value, float) else str(value))


def _grid(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    head = "".join(f"<th>{escape(name)}</th>" for name in header)
    body = "".join("<tr>" + "".join(f"<td>{_cell(value)}</td>" for value in row) + "</tr>" for row in rows)
    return f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"


def _folded(title: str, body: str, shown: bool) -> str:
    return f"<details{' open' * shown}><summary>{escape(title)}</summary>{body}</details>"


def result_view(result: Result) -> str:
    """The warnings come first, since they qualify all the rest."""
    parts = [f"<p><b>{escape(result._title or result.function)}</b></p>"]
    for key in ("warnings", "findings", "files", "assumptions"):
        if texts := result.get(key):
            items = "".join(f"<li>{escape(str(text))}</li>" for text in texts)
            parts.append(_folded(f"{key} ({len(texts)})", f"<ul>{items}</ul>", key in ("warnings", "findings")))
    single = {k: v for k, v in result.items() if not isinstance(v, Mapping | list | None) and k != "format_version"}
    if single:
        parts.append(_grid(list(single), [list(single.values())]))
    for n, (name, rows) in enumerate(tables_of(result).items()):
        frame, count = data_frame(rows()[:_ROWS]), len(rows())
        title = f'table("{name}")' + f", the first {_ROWS} of {count:,} rows" * (count > _ROWS)
        parts.append(_folded(title, _grid(frame.columns, frame.rows()), n < _OPEN))
    parts += [f"<p>Also table({escape(repr(name))}).</p>" for name in result._tables]
    return f"<div>{''.join(parts)}<p><small>{_UNITS}</small></p></div>"


def keys_view(kind: str, text: str) -> str:
    return f"<div><p><b>{escape(kind)}</b></p><pre>{escape(text)}</pre></div>"
