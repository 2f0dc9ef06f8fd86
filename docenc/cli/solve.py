"""`docenc solve`."""

from pathlib import Path

import click

from docenc.cli.terminal import progress_bar, warn
from docenc.errors import UsageError


@click.command("solve")
@click.argument("files", metavar="FILE...", nargs=-1, required=True, type=click.Path(path_type=Path))
@click.option("--lang", "language", metavar="CODE", help="The language, such as en or la. Found if not given.")
@click.option("--lexicon", type=click.Path(path_type=Path), help="A word list, with or without counts, or any text.")
@click.option("-o", "--output", metavar="DIR", type=click.Path(path_type=Path), help="Write here; else print.")
def command(files: tuple[Path, ...], language: str | None, lexicon: Path | None, output: Path | None) -> None:
    """Decipher typed substitution ciphers: one character a symbol, spaces kept.

    A letter may have several spellings, and a spelling several symbols. Each FILE has its own key, and its solution
    gets the same name in DIR.
    """
    from docenc.language.lexicon import read_lexicon
    from docenc.language.tags import language_name
    from docenc.reading.cryptogram.ciphers import Solution, Solver
    from docenc.runtime.files import check_writable, write_file
    from docenc.runtime.textfiles import read_text

    ciphers = [read_text(path, language, warn) for path in files]
    if output:
        _refuse_clashes(files, output)
        check_writable(output / files[0].name)
    solver = Solver(language, read_lexicon(lexicon, language, warn) if lexicon else None)
    with progress_bar() as progress:
        solutions: list[Solution] = []
        for path, cipher in zip(files, ciphers):
            progress("Solving", len(solutions), len(files))
            solutions.append(solver.solve(cipher))
            if output:
                write_file(output / path.name, solutions[-1].text.encode())
    for path, solution in zip(files, solutions):
        if solution.warning:
            warn(f"{path}: {solution.warning}")
        spoken = f"{language_name(solution.language)}, " if solution.language else ""
        click.echo(f"{path}: {spoken}{solution.known_words:.0%} of the longer words are known", err=not output)
        if not output:
            click.echo(solution.text.rstrip("\n"))


def _refuse_clashes(files: tuple[Path, ...], folder: Path) -> None:
    names: dict[str, Path] = {}
    for path in files:
        if names.setdefault(path.name, path) != path:
            raise UsageError(f"{names[path.name]} and {path} would both be written to {folder / path.name}")
        if (folder / path.name).resolve() == path.resolve():
            raise UsageError(f"{path}: its solution would replace it; name another folder with -o")
