"""Installed from a wheel or from git, docenc does its main job with no checkout in sight."""

import os
import shutil
import site
import subprocess
import sys
import venv
from pathlib import Path

import pytest

from docenc.document.storage import load

ROOT = Path(__file__).resolve().parent.parent
NOT_SOURCE = shutil.ignore_patterns(".*", "__pycache__", "build", "dist", "demo", "venv")


def call(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def files_of(package):
    return {str(p.relative_to(package)) for p in package.rglob("*") if p.is_file() and "__pycache__" not in p.parts}


@pytest.mark.parametrize("origin", ["wheel", "git"])
def test_the_main_job_outside_the_checkout(origin, sample_folder, sample_book, tool, tmp_path):
    pytest.importorskip("hatchling")
    source, home = shutil.copytree(ROOT, tmp_path / "source", ignore=NOT_SOURCE), tmp_path / "venv"
    shutil.copy(ROOT / ".gitignore", source)
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}

    # The dependencies are this environment's, so nothing is downloaded. Its own docenc is not importable there.
    venv.create(home, symlinks=True)
    python = home / "bin" / "python"
    packages = Path(call(python, "-c", "import site; print(site.getsitepackages()[0])").strip())
    (packages / "dependencies.pth").write_text("\n".join(site.getsitepackages()))
    offline = "--no-deps", "--no-index", "--no-build-isolation", "--disable-pip-version-check"
    if origin == "wheel":
        call(sys.executable, "-m", "pip", "wheel", *offline, "--wheel-dir", tmp_path, source)
        [wanted] = tmp_path.glob("docenc-*-py3-none-any.whl")
    else:
        git = tool("git"), "-C", source, "-c", "user.name=test", "-c", "user.email=test@example.org"
        for step in ["init"], ["add", "."], ["commit", "--no-gpg-sign", "--no-verify", "-m", "All"]:
            call(*git, *step)
        wanted = f"git+{source.as_uri()}"
    call(python, "-m", "pip", "install", *offline, "--ignore-installed", "--no-compile", wanted, env=environment)
    shutil.rmtree(source)
    assert files_of(packages / "docenc") == files_of(ROOT / "docenc") | {
        f"schemas/{f}" for f in files_of(ROOT / "schemas")
    }

    # Compiling the loops again would take minutes. numba accepts its cache for a module of the same size and date.
    for cache in {compiled.parent for compiled in (ROOT / "docenc").rglob("*.nbi")}:
        installed = packages / cache.relative_to(ROOT)
        shutil.copytree(cache, installed, dirs_exist_ok=True, ignore=shutil.ignore_patterns("*.pyc", "*.tmp*"))
        for module in cache.parent.glob("*.py"):
            shutil.copystat(module, installed.parent / module.name)

    def run(*arguments):
        return call(*arguments, cwd=tmp_path, env=environment)

    assert str(packages) in run(python, "-c", "import docenc; print(docenc.__file__)")
    run(
        home / "bin" / "docenc", "encode", shutil.copytree(sample_folder, tmp_path / "pages"), "-o", "book.xml", "-j", 1
    )
    run(home / "bin" / "docenc", "validate", "book.xml")
    run(home / "bin" / "docenc", "render", "book.xml", "-o", "drawn")
    assert load(tmp_path / "book.xml").pages == sample_book.pages
    assert len(list((tmp_path / "drawn").glob("*.png"))) == len(sample_book.pages)
