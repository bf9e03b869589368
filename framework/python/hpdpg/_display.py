"""What a notebook shows."""

from collections.abc import Iterable, Mapping, Sequence
from html import escape
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

COLUMNS = (
    "cycle",
    "elements",
    "ndof",
    "p_avg",
    "energy_error",
    "l2_error",
    "goal_value",
    "goal_error",
    "dwr",
)


def cell(value: Any) -> str:
    if value is None or np.isnan(value):
        return ""
    return str(value) if isinstance(value, int | np.integer) else f"{value:.3e}"


def history(columns: Mapping[str, NDArray[Any]]) -> list[list[str]]:
    formats = {"p_avg": "{:.2f}".format, "goal_value": "{:.12g}".format}
    shown = [[name, *map(formats.get(name, cell), columns[name])] for name in COLUMNS if name in columns]
    return [
        list(row) for row in zip(*(cells for cells in shown if set(cells[1:]) - {"", "nan"}), strict=True)
    ]


def page(
    heading: str, folder: Path | None, remarks: Iterable[str | None], table: Sequence[Sequence[str]]
) -> str:
    """A heading, remarks, and the columns of a table that are not empty. Its first row names them."""
    used = [index for index, cells in enumerate(zip(*table, strict=True)) if any(cells[1:])]

    def row(tag: str, cells: Sequence[str]) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(cells[index])}</{tag}>" for index in used) + "</tr>"

    parts = [f"<p><strong>{escape(heading)}</strong></p>"]
    parts += [
        f'<p style="white-space: pre-wrap">{escape(text)}</p>' for text in dict.fromkeys(remarks) if text
    ]
    if table:
        body = "".join(row("td", cells) for cells in table[1:])
        parts.append(f"<table><thead>{row('th', table[0])}</thead><tbody>{body}</tbody></table>")
    if folder:
        parts.append(f"<p>In <code>{escape(str(folder))}</code></p>")
    return "<div>" + "".join(parts) + "</div>"
