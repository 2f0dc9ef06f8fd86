"""What every command shows on a terminal: progress and warnings."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

import click

from docenc.progress import Progress, silent


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def warn(message: str) -> None:
    click.echo(f"docenc: warning: {message}", err=True)


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """A bar on standard error if that is a terminal, which is gone when the work is done."""
    if not sys.stderr.isatty():
        yield silent
        return
    from rich import console, progress

    with progress.Progress(console=console.Console(stderr=True), transient=True, auto_refresh=False) as bar:
        task = bar.add_task("Starting", total=None)

        def show(stage: str, done: int, total: int) -> None:
            bar.update(task, description=stage, completed=done, total=total, refresh=True)

        yield show
