"""Each folder imports only the folders before it."""

import ast
from pathlib import Path

import pytest

PACKAGE = Path(__file__).resolve().parent.parent / "docenc"
ORDER = [
    "runtime",
    "geometry",
    "document",
    "language",
    "scans",
    "layout",
    "shapes",
    "font",
    "alphabet",
    "letters",
    "structure",
    "reading",
    "labelling",
    "rendering",
    "verification",
    "restoring",
    "exports",
    "pipeline",
    "review",
    "library",
    "cli",
]


def imported_folders(path):
    """Imports inside functions count too."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            names = [(prefix + alias.name).split(".") for alias in node.names]
            yield from (name[1] for name in names if name[0] == "docenc" and name[1:] and name[1] in ORDER)


def test_every_folder_has_its_place():
    assert sorted(ORDER) == sorted(path.parent.name for path in PACKAGE.glob("*/__init__.py"))


@pytest.mark.parametrize("folder", ORDER)
def test_a_folder_imports_only_those_before_it(folder):
    later = ORDER[ORDER.index(folder) + 1 :]
    files = (PACKAGE / folder).rglob("*.py")
    assert [(path.name, other) for path in files for other in imported_folders(path) if other in later] == []
