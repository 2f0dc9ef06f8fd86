"""`docenc review`: the workbench."""

import gc
import signal
import sys
import threading
from contextlib import closing, suppress
from pathlib import Path

import click


@click.command()
@click.argument("book", type=click.Path(path_type=Path))
@click.argument("scans", nargs=-1, type=click.Path(path_type=Path))
@click.option("--lang", metavar="CODE", help="The language, for the decoder. By default it finds that itself.")
@click.option("--lexicon", type=click.Path(path_type=Path), help="A word list or running text, for the decoder.")
@click.option("--shapes/--no-shapes", default=True, help="Whether the decoder uses likeness to ordinary fonts.")
@click.option("--learning/--no-learning", default=True, help="Whether each checked line teaches the reader at once.")
@click.option("--port", type=click.IntRange(0, 65535), default=0, metavar="N", help="By default, any free port.")
@click.option("--no-browser", is_flag=True, help="Only print the address.")
def command(
    book: Path,
    scans: tuple[Path, ...],
    lang: str | None,
    lexicon: Path | None,
    shapes: bool,
    learning: bool,
    port: int,
    no_browser: bool,
) -> None:
    """Label, proofread and correct BOOK in a browser. Changes are saved to BOOK as they are made.

    With the SCANS that it was encoded from, they are shown beside the rendering. Ctrl-C stops it.
    """
    import webbrowser

    from docenc.review.background import DecoderOptions
    from docenc.review.server import Server
    from docenc.review.workbench import Workbench
    from docenc.runtime.textfiles import read_text

    if lexicon:
        read_text(lexicon, lang)  # a wrong name is better found now than at the first run
    decoder = DecoderOptions(lang, lexicon, shapes, learning)
    with Server(port) as server, closing(Workbench(book, scans, decoder)) as server.workbench:
        gc.freeze()  # or each full collection would pause to look at a million glyphs
        for name in ("SIGTERM", "SIGHUP"):
            if hasattr(signal, name) and signal.getsignal(getattr(signal, name)) != signal.SIG_IGN:
                signal.signal(getattr(signal, name), signal.default_int_handler)
        with suppress(KeyboardInterrupt):
            click.echo(server.url)
            click.echo(f"The workbench for {book} is at that address. Ctrl-C stops it.", err=True)
            if not no_browser and sys.stderr.isatty():
                threading.Thread(target=webbrowser.open, args=[server.url], daemon=True).start()
            server.serve_forever()
    click.echo(f"Every change is in {book}.", err=True)
