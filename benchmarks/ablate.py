"""What one rule or constant is worth: score several books with and without a change to it.

    python benchmarks/ablate.py SHARED read glauber faictz --set reading.teaching.HINT=0.4
    python benchmarks/ablate.py SHARED size horton moat --off alphabet.modes.split_modes

`--set NAME=VALUE` gives a constant another value. `--off NAME=RESULT` turns a function off: it returns RESULT at once,
which may be written in terms of its parameters. Each change is tried alone, on a copy of the package, and scored from
outside by SHARED/measure/score.py. A rule whose rows equal the first can go.
"""

import argparse
import ast
import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


def with_value(source: str, name: str, value: str) -> str:
    """The module with the constant assigned anew, right after its own assignment."""
    tree = ast.parse(source)
    for place, node in enumerate(tree.body):
        stored = {each.id for each in ast.walk(node) if isinstance(each, ast.Name) and isinstance(each.ctx, ast.Store)}
        if isinstance(node, ast.Assign | ast.AnnAssign) and name in stored:
            tree.body.insert(place + 1, ast.parse(f"{name} = {value}").body[0])
            return ast.unparse(tree)
    raise LookupError(f"there is no constant {name}")


def without_rule(source: str, name: str, result: str) -> str:
    """The module with a function or method that only returns `result`."""
    tree = ast.parse(source)
    for node in ast.walk(tree):
        if isinstance(node, ast.FunctionDef) and node.name == name:
            node.body = [ast.Return(ast.parse(result or "None", mode="eval").body)]
            return ast.unparse(tree)
    raise LookupError(f"there is no function {name}")


def changed_copy(folder: Path, kind: str, change: str) -> None:
    """Copy the package with its compiled loops, but for those that may hold the old value."""
    for part in ("docenc", "schemas"):
        shutil.copytree(ROOT / part, folder / part)
    target, _, value = change.partition("=")
    module, _, name = target.removeprefix("docenc.").rpartition(".")
    path = folder / "docenc" / f"{module.replace('.', '/')}.py"
    edit = with_value if kind == "set" else without_rule
    path.write_text(edit(path.read_text(encoding="utf-8"), name, value), encoding="utf-8")
    for user in folder.glob("docenc/**/*.py"):
        if f"from docenc.{module} import" in user.read_text(encoding="utf-8"):
            for compiled in user.parent.glob(f"__pycache__/{user.stem}.*.nb[ic]"):
                compiled.unlink()


def score(package: Path, options: argparse.Namespace) -> dict[str, dict[str, float]]:
    """Each book's figures, from the package in this folder."""
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    environment = os.environ | {"PYTHONPATH": str(package), "PATH": path}
    with tempfile.TemporaryDirectory() as work:
        for book in options.books if options.encoded else ():
            shutil.copy(options.encoded / f"{book}.xml.xz", work)
        scorer = options.shared / "measure" / "score.py"
        command = [sys.executable, scorer, "--work", work, options.measure, *options.books]
        printed = subprocess.run(command, env=environment, stdout=subprocess.PIPE, text=True, check=True).stdout
    rows = (row.partition(" ") for row in printed.splitlines())
    return {book: json.loads(figures) for book, _, figures in rows if book in options.books}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("shared", type=Path)
    parser.add_argument("measure", help="one of the scorer's, such as encode, read or structure")
    parser.add_argument("books", nargs="+")
    parser.add_argument("--set", action="append", default=[], metavar="NAME=VALUE")
    parser.add_argument("--off", action="append", default=[], metavar="NAME[=RESULT]")
    parser.add_argument("--encoded", type=Path, metavar="DIR", help="use its NAME.xml.xz, if `encode` is not changed")
    options = parser.parse_args()
    changes = [(kind, change) for kind in ("set", "off") for change in getattr(options, kind)]
    with tempfile.TemporaryDirectory() as copies:
        packages = {"as it is": ROOT}
        for number, (kind, change) in enumerate(changes):
            packages[f"{kind} `{change}`"] = Path(copies, str(number))
            try:
                changed_copy(Path(copies, str(number)), kind, change)
            except (LookupError, OSError, SyntaxError) as error:
                parser.error(f"--{kind} {change}: {error}")
        print("| Change | Book | Figures |\n|---|---|---|")
        for label, package in packages.items():
            for book, figures in score(package, options).items():
                listed = ", ".join(f"{name} {value}" for name, value in figures.items())
                print(f"| {label} | {book} | {listed} |", flush=True)


if __name__ == "__main__":
    main()
