"""The `docenc` command. Each subcommand is the `command` of the module with its name, imported when it is run."""

import errno
import gc
import importlib
import io
import os
import sys
from contextlib import suppress

import click

from docenc.errors import DocencError, OutputError

COMMANDS = {
    "encode": "Turn scanned pages into one document in the book's own font.",
    "info": "Show what a document holds.",
    "render": "Draw a document's pages as PNG files.",
    "verify": "Compare a document with its scans.",
    "validate": "Check a document against the format.",
    "letters": "Group a document's prototypes into letters, without the scans.",
    "decode": "Decipher a document into Unicode.",
    "solve": "Decipher typed substitution ciphers.",
    "label": "Take readings from transcripts, OCR output or a table.",
    "review": "Check and label the alphabet in a browser.",
    "report": "Write the alphabet and its statistics as one HTML file.",
    "search": "Find a word, by its text or by an example.",
    "export": "Write PDF, EPUB, HTML, text, fonts, TEI, ALTO and more.",
    "restore": "Write a copy in clean type, with one outline for each letter.",
    "edition": "Draft the publisher's matter for a reflowed book.",
    "reflow": "Set the book anew in its own type, on any page size.",
    "batch": "Encode every book under a folder.",
}


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return importlib.import_module(f"docenc.cli.{cmd_name}").command if cmd_name in COMMANDS else None

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(COMMANDS.items()))

    def invoke(self, ctx: click.Context) -> object:
        try:
            return super().invoke(ctx)
        except DocencError as error:
            message, status = str(error), error.exit_code
        except KeyboardInterrupt:
            message, status = "interrupted", 130
        except OSError as error:  # files have their own messages, so this is standard output
            if error.errno not in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
                raise
            message, status = f"the output cannot be written: {error.strerror}", OutputError.exit_code
            with suppress(OSError):
                sys.stdout.close()  # or what it still holds fails again at exit
        except MemoryError:
            message, status = "out of memory; try fewer --jobs or fewer pages at a time", 1
        click.echo(f"docenc: {message}", file=sys.stderr)
        ctx.exit(status)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(package_name="docenc")
def cli() -> None:
    """Encode a scanned book in its own font, decipher it, and publish it."""


def _write_any_text() -> None:
    """Windows gives redirected output a code page, which lacks most of a book's signs. They are shown by number."""
    if isinstance(sys.stdout, io.TextIOWrapper) and sys.stdout.errors in ("strict", "surrogateescape"):
        sys.stdout.reconfigure(errors="backslashreplace")


def main() -> None:
    # The work is spread over processes. Thread pools inside each of them would only contend for the same cores.
    for library in ("OPENBLAS", "OMP", "MKL"):
        os.environ.setdefault(f"{library}_NUM_THREADS", "1")
    _write_any_text()
    gc.set_threshold(100_000)  # a book is a million small objects and no garbage
    try:
        cli(prog_name="docenc")
    finally:
        gc.freeze()  # nor is there any need to search them at exit
