"""`docenc info`."""

import json
from pathlib import Path

import click


@click.command("info")
@click.argument("book", type=click.Path(path_type=Path))
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
def command(book: Path, as_json: bool) -> None:
    """Show what a document holds."""
    from docenc.document.facts import facts
    from docenc.document.storage import load

    figures = facts(load(book)) | {"bytes": book.stat().st_size}
    if as_json:
        click.echo(json.dumps(figures, indent=2))
        return
    for name, value in figures.items():
        if value not in (None, []) and value is not False:
            click.echo(f"{name.replace('_', ' '):22}{_shown(value)}")


def _shown(value: object) -> str:
    if isinstance(value, list):
        return ", ".join(map(str, value))
    return "yes" if value is True else f"{value:,}" if isinstance(value, int) else str(value)
