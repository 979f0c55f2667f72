"""Writes results.md, beside this file, from the meanings in reports/columns.toml."""

from collections.abc import Iterator
from pathlib import Path

from stabmarket.reports.workbook import dictionary

PAGE = Path(__file__).with_name("results.md")

OPENING = """\
<!-- `make reference` writes this page from reports/columns.toml. Edit that. -->

# Result tables

Results are tidy UTF-8 CSV tables, in format 1. `interval` counts from 0, `unit` is a unit's name
and `bus` a bus's number. Flags are 0 or 1, and money is in the scenario's currency. A result from
an earlier version may lack some tables and columns, and still opens, verifies and reports.

Text that a spreadsheet would read as a formula, because it starts with `=`, `+`, `-`, `@`, a tab
or a return, is stored behind a `'`. So is text that starts with `'`, and a formula after a `;`.
Opening the result from Python removes those marks."""


def page() -> str:
    return "\n\n".join([OPENING, *_parts()]) + "\n"


def _parts() -> Iterator[str]:
    for kind in dictionary().values():
        yield f"## {kind['title']}\n\n{kind['about']}"
        for name, columns in kind["tables"].items():
            yield f"### {name if '.' in name else f'{name}.csv'}\n\n{columns.pop('_about')}"
            rows = [f"| `{'`, `'.join(keys.split())}` | {text} |" for keys, text in columns.items()]
            if rows:
                yield "\n".join(["| Name | Meaning |", "|---|---|", *rows])


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
