"""What differs on Windows and macOS, as far as Linux can show it: spawned workers, code pages and a full disk."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

import docenc
from docenc.document.storage import dumps
from docenc.runtime import workers

DOCUMENT = Path(__file__).parent.parent / "document" / "versions" / "3.xml"


def test_spawned_workers_give_the_same_bytes(sample_folder, monkeypatch):
    alone = docenc.encode(sample_folder, pages="1-3")
    monkeypatch.setattr(workers, "START_METHOD", "spawn")
    with docenc.Workers(2) as pool:
        assert dumps(docenc.encode(sample_folder, pages="1-3", workers=pool)) == dumps(alone)


def test_a_script_without_a_main_guard_is_told_so(tmp_path):
    (tmp_path / "script.py").write_text(
        "from docenc.runtime import workers\n"
        "workers.START_METHOD = 'spawn'\n"
        "print(list(workers.Workers(2).map(abs, [1, 2])))\n"
    )
    done = subprocess.run([sys.executable, tmp_path / "script.py"], capture_output=True, text=True)
    assert 'under `if __name__ == "__main__":`' in done.stderr.splitlines()[-1]


def test_a_code_page_shows_what_it_lacks_by_number(tmp_path):
    command = [sys.executable, "-m", "docenc", "export", DOCUMENT, "-o", tmp_path / "Dvořák.txt"]
    done = subprocess.run(command, capture_output=True, env=os.environ | {"PYTHONIOENCODING": "cp1252"})
    assert done.returncode == 0 and b"Dvo\\u0159\xe1k.txt" in done.stdout


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="this system has no /dev/full")
def test_a_full_disk_behind_standard_output_gives_one_line():
    with open("/dev/full", "w") as full:
        done = subprocess.run([sys.executable, "-m", "docenc", "info", DOCUMENT], stdout=full, stderr=subprocess.PIPE)
    assert (done.returncode, len(done.stderr.splitlines())) == (5, 1)
