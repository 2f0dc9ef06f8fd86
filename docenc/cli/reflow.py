"""`docenc reflow`."""

from collections import Counter
from pathlib import Path

import click

from docenc.cli.terminal import announce, counted, warn
from docenc.errors import UsageError
from docenc.exports import DEFAULT_PAGE, DEFAULT_SIZE, reflow
from docenc.runtime.files import check_distinct, check_writable, write_file


@click.command()
@click.argument("book", type=click.Path(path_type=Path))
@click.option(
    "-o", "--output", required=True, type=click.Path(path_type=Path), help="A .pdf, .epub, .html, .docx or .typ file."
)
@click.option("--edition", type=click.Path(path_type=Path), help="The publisher's matter; `docenc edition` drafts it.")
@click.option("--cover", type=click.Path(path_type=Path), help="Write the cover too: a .pdf, or a .jpg of its front.")
@click.option(
    "--report", "listing", type=click.Path(path_type=Path), help="List all there is to look at, in a .tsv file."
)
@click.option(
    "--page",
    help=f"The trim size, such as 5.5x8.5in or 148x210mm, or a4, a5, a6, b5, letter, trade. [default: {DEFAULT_PAGE}]",
)
@click.option("--size", help=f"The type size; large print is 16pt or more. [default: {DEFAULT_SIZE}]")
@click.option("--left-out", "listed", is_flag=True, help="List the lines that are left out, with their pages.")
def command(
    book: Path,
    output: Path,
    edition: Path | None,
    cover: Path | None,
    listing: Path | None,
    page: str | None,
    size: str | None,
    listed: bool,
) -> None:
    """Set BOOK anew in its own type, on any page size, and say what to look at before it is printed."""
    from docenc.document.scans import spare_scans
    from docenc.document.storage import load
    from docenc.exports.flow.omissions import LEFT_OUT, omissions
    from docenc.structure.direction import DOUBTED

    if listing and listing.suffix.lower() not in (".tsv", ".txt"):
        raise UsageError(f"{listing}: the report is a table; end its name in .tsv or .txt")
    for path in filter(None, (output, cover, listing)):
        check_distinct(path, book)
        check_writable(path)
    loaded = load(book)
    spare_scans(loaded.sources, filter(None, [listing]))
    report = reflow(loaded, output, page=page, size=size, edition=edition, cover=cover)
    if listing:
        write_file(listing, report.table().encode("utf-8-sig"))
    for path in filter(None, (output, cover, listing)):
        announce(path)
    if loaded.direction_doubted:
        warn(f"{book}: {DOUBTED}")
    piped = not output.is_file() or output.is_symlink()  # standard output may be the book itself
    if report.pages:
        spine = f"; the spine is {report.spine / 72:.3f} in ({report.spine / 72 * 25.4:.1f} mm)" if report.spine else ""
        click.echo(f"It has {counted(report.pages, 'page')}{spine}.", err=piped)
    if summary := report.summary():
        pages = "the new page numbers" if report.pages else "the document's pages"
        click.echo(f"Before printing, by {pages}{' (--report lists them all)' * (not listing)}:", err=piped)
        click.echo("".join(f"  {line}\n" for line in summary), nl=False, err=piped)
    left = omissions(loaded)
    for omission in left if listed else ():
        click.echo(f"page {omission.page + 1}\t{LEFT_OUT[omission.role]}\t{omission.text}", err=piped)
    kinds = ", ".join(
        f"{LEFT_OUT[role]} {count:,}" for role, count in Counter(line.role for line in left).most_common()
    )
    hint = "" if listed else "; --left-out lists them"
    click.echo(f"Left out {counted(len(left), 'line')}" + f" ({kinds}){hint}" * bool(left) + ".", err=piped)
