"""Which books lie under a folder, and what each is called."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from docenc.errors import InputError
from docenc.scans import names
from docenc.scans.finding import list_folder, pages_in_file

GENERIC = {"pages", "images", "scans", "master", "masters", "tif", "tiff", "png", "jpg", "jpeg", "jp2"}
"""A folder with such a name takes that of the folder above it."""


@dataclass(frozen=True, slots=True)
class Volume:
    """One book's scans."""

    name: Path
    """Where its results go under the output folder, without their suffixes."""
    files: tuple[Path, ...]
    error: str | None = None
    """Why its folder could not be listed, if so."""


def _whole_books(files: list[Path]) -> list[Path]:
    """Those of a folder's files that are books by themselves. The others are the pages of one more."""
    surveys = {
        file: pages_in_file(file) for file in files if file.suffix.lower() in {*names.DOCUMENTS, ".tif", ".tiff"}
    }
    leaves = [file for file, pages in surveys.items() if len(pages) == 1 and not pages[0].missing]
    file_a_page = sum(file.suffix.lower() in names.DOCUMENTS for file in leaves) > 1
    whole = names.ARCHIVES | names.UNSUPPORTED_VOLUMES | (set() if file_a_page else names.DOCUMENTS)
    return [file for file in files if file.suffix.lower() in whole or len(surveys.get(file, ())) > 1]


def _walk(folder: Path, name: Path, leave_out: Path) -> Iterator[tuple[Volume, Path]]:
    """Each book under its full name, with the shorter name that it would rather have."""
    own = name if name.parts else Path(folder.name or "book")
    try:
        files, folders = list_folder(folder)
    except InputError as error:
        yield Volume(own, (), str(error)), own
        return
    books = _whole_books(files)
    if pages := tuple(file for file in files if file not in books):
        yield Volume(own, pages), own.parent if own.name.lower() in GENERIC and len(own.parts) > 1 else own
    for file in books:
        yield Volume(name / file.name, (file,)), name / file.stem
    for below in folders:
        if below.resolve() != leave_out and not (below / ".docenc").is_dir():  # this run's results, or another's
            yield from _walk(below, name / below.name, leave_out)


def find_volumes(folder: Path, output: Path) -> list[Volume]:
    """Every book under `folder`, in natural order, no two of one name."""
    if not folder.is_dir():
        raise InputError(f"{folder}: is not a folder")
    found = list(_walk(folder.resolve(), Path(), output.resolve()))
    if not found:
        raise InputError(f"{folder}: holds no books (folders of pages, PDFs or archives)")
    claims = Counter(key for volume, short in found for key in {str(volume.name).casefold(), str(short).casefold()})
    volumes, taken = [], Counter[str]()
    for volume, short in found:
        name = short if claims[str(short).casefold()] == 1 else volume.name
        taken[key := str(name).casefold()] += 1  # some file systems ignore case
        volumes.append(replace(volume, name=name if taken[key] == 1 else Path(f"{name}~{taken[key]}")))
    return sorted(volumes, key=lambda volume: names.natural_key(volume.name))
