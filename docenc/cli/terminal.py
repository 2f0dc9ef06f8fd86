"""What every command shows on a terminal: progress, results and warnings."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import click

from docenc.runtime.progress import Progress, silent

_COMPILING = "Compiling inner loops. Only the first run waits for this, a minute or two."


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def announce(output: Path) -> None:
    """Say what was written. A pipe or a device is passed over, as it may be this very output."""
    if output.is_dir():
        click.echo(f"{click.format_filename(output)}: {counted(len(list(output.iterdir())), 'file')}")
    elif output.is_file() and not output.is_symlink():
        click.echo(f"{click.format_filename(output)}: {counted(output.stat().st_size, 'byte')}")


def warn(message: str) -> None:
    click.echo(f"docenc: warning: {message}", err=True)


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """A bar on standard error if that is a terminal, which is gone when the work is done."""
    if not sys.stderr.isatty():
        yield silent
        return
    from rich import console, progress

    from docenc.runtime.compiled import on_compiling

    with progress.Progress(console=console.Console(stderr=True), transient=True, auto_refresh=False) as bar:
        task = bar.add_task("Starting", total=None)

        def show(stage: str, done: int, total: int) -> None:
            bar.update(task, description=stage, completed=done, total=total, refresh=True)

        with on_compiling(lambda: bar.console.print(_COMPILING)):
            yield show


def name_pages(reasons: dict[str, list[int]]) -> None:
    """List the pages that a person should look at, if there are any."""
    if reasons:
        click.echo("Pages to look at:")
    for reason, numbers in reasons.items():
        click.echo(f"  {_ranges(numbers)}: {reason}")


def _ranges(numbers: list[int]) -> str:
    """
    >>> _ranges([1, 2, 3, 7, 9, 10])
    '1-3, 7, 9-10'
    """
    listed = set(numbers)
    firsts, lasts = ([number for number in numbers if number + step not in listed] for step in (-1, 1))
    return ", ".join(str(first) if first == last else f"{first}-{last}" for first, last in zip(firsts, lasts))
