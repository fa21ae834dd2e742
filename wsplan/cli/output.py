"""What commands print: the result on standard output; warnings and progress on standard error."""

import json
import re
import shutil
import sys
import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import click

from wsplan.progress import Progress

QUIET_START_S = 1.0
TERMINAL_INTERVAL_S = 0.1
LOG_INTERVAL_S = 5.0
BAR_WIDTH = 20

_CONTROL_CHARACTERS = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")


def printable(text: str) -> str:
    """Text that cannot move the cursor or recolour the terminal, whatever a user's file held."""
    return _CONTROL_CHARACTERS.sub(" ", text)


def emit(
    result: Mapping[str, Any], lines: Iterable[str], *, as_json: bool, warnings: Iterable[str] = ()
) -> None:
    """Print `result` as one JSON object, or else `lines`. Warnings go to standard error either way."""
    for warning in warnings:
        note(f"Warning: {warning}")
    if as_json:
        click.echo(json.dumps(result, indent=2, allow_nan=False))
    else:
        _echo("\n".join(lines), err=False)


def note(message: str) -> None:
    """A line for the person, which a script that reads standard output does not see."""
    _echo(message, err=True)


def _echo(text: str, *, err: bool) -> None:
    # Redirected output on Windows has a code page that lacks most of the world's site names.
    encoding = getattr(sys.stderr if err else sys.stdout, "encoding", None) or "utf-8"
    click.echo(printable(text).encode(encoding, "replace").decode(encoding), err=err)


def table(header: Sequence[str], rows: Iterable[Sequence[str]], *, left: Sequence[int] = (0,)) -> list[str]:
    """Lines of aligned columns: those in `left` to the left, the others to the right."""
    cells = [[" ".join(cell.split()) for cell in row] for row in (header, *rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return [
        "  ".join(
            cell.ljust(width) if index in left else cell.rjust(width)
            for index, (cell, width) in enumerate(zip(row, widths, strict=True))
        ).rstrip()
        for row in cells
    ]


@contextmanager
def terminal_progress() -> Iterator[Progress]:
    """Show work that takes over a second: as a bar in a terminal, as an occasional line in a log."""
    in_terminal = sys.stderr.isatty()
    due_s = time.monotonic() + QUIET_START_S
    drawn = 0

    def report(share_done: float, activity: str) -> None:
        nonlocal due_s, drawn
        if time.monotonic() < due_s:
            return
        due_s = time.monotonic() + (TERMINAL_INTERVAL_S if in_terminal else LOG_INTERVAL_S)
        line = f"{share_done:4.0%} {printable(activity)}"
        if not in_terminal:
            note(line)
            return
        bar = ("#" * round(share_done * BAR_WIDTH)).ljust(BAR_WIDTH, "-")
        line = f"[{bar}] {line}"[: shutil.get_terminal_size().columns - 1]
        click.echo("\r" + line.ljust(drawn), err=True, nl=False)
        drawn = len(line)

    try:
        yield report
    finally:
        if drawn:
            click.echo("\r" + " " * drawn + "\r", err=True, nl=False)
