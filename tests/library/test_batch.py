import os
import signal
import subprocess
import sys
import time

import pytest
from PIL import Image

from docenc.document.model import Reading
from docenc.document.storage import load, save
from docenc.library import job
from docenc.library.shelf import find_volumes


@pytest.fixture
def scans(tmp_path, small_book):
    small_book(tmp_path / "in" / "first", 1)
    small_book(tmp_path / "in" / "shelf" / "second", 2)
    return tmp_path / "in"


def results(folder):
    return {
        str(p.relative_to(folder)): p.read_bytes()
        for p in folder.rglob("*")
        if p.is_file() and ".docenc" not in p.parts
    }


def row(result, name):
    return next(line for line in result.stdout.splitlines() if line.startswith(name))


def test_what_counts_as_a_book(tmp_path):
    leaf = Image.new("1", (30, 30), 1)
    single = "a/2.png a/10.png a/whole.pdf b/pages/1.tif c/1.pdf c/2.pdf a.pdf loose.jpg out/x.pdf .hidden/1.png"
    for name in [*single.split(), "many.tif"]:
        (tmp_path / "in" / name).parent.mkdir(parents=True, exist_ok=True)
        leaf.save(tmp_path / "in" / name, **({"save_all": True, "append_images": [leaf]} if name == "many.tif" else {}))
    found = find_volumes(tmp_path / "in", tmp_path / "in" / "out")
    assert {str(volume.name): [file.name for file in volume.files] for volume in found} == {
        "a": ["2.png", "10.png"],
        "a.pdf": ["a.pdf"],
        "a/whole": ["whole.pdf"],
        "b": ["1.tif"],
        "c": ["1.pdf", "2.pdf"],
        "in": ["loose.jpg"],
        "many": ["many.tif"],
    }


def test_a_bad_book_does_not_stop_the_rest(run, scans, tmp_path):
    (scans / "broken.pdf").write_bytes(b"%PDF-1.4")
    result = run("batch", scans, "-o", tmp_path / "out", status=1)
    assert "FAILED" in row(result, "broken") and "broken.pdf: is a damaged" in row(result, "broken")
    assert sorted(results(tmp_path / "out")) == ["first.xml.xz", "shelf/second.xml.xz"]
    run("encode", scans / "first", "-o", tmp_path / "alone.xml.xz")
    assert results(tmp_path / "out")["first.xml.xz"] == (tmp_path / "alone.xml.xz").read_bytes()
    assert row(result, "first").split()[3] == str(len(list(load(tmp_path / "alone.xml.xz").glyphs())))


@pytest.mark.skipif(sys.platform != "linux", reason="the patch reaches a book's process only if that is forked")
def test_nor_does_one_that_kills_its_process(run, scans, tmp_path, monkeypatch):
    encode = job.encode

    def fatal(files, **options):
        return os._exit(9) if files[0].parent.name == "first" else encode(files, **options)

    monkeypatch.setattr(job, "encode", fatal)
    result = run("batch", scans, "-o", tmp_path / "out", "--jobs", 1, status=1)
    assert "died" in row(result, "first") and row(result, "shelf/second").endswith("done")


def test_a_second_run_does_only_what_is_left(run, scans, small_book, tmp_path):
    out = tmp_path / "out"
    run("batch", scans, "-o", out, "--export", "txt")
    written = (out / "first.xml.xz").stat().st_mtime_ns
    assert run("batch", scans, "-o", out, "--export", "txt").stdout.count("done before") == 2

    small_book(tmp_path / "more", 3).joinpath("0001.tif").rename(scans / "shelf" / "second" / "0002.tif")
    run("batch", scans, "-o", out, "--export", "txt", "--export", "alto")
    assert (out / "first.xml.xz").stat().st_mtime_ns == written
    assert (out / "shelf" / "second.txt").read_text(encoding="utf-8").count("\f") == 2
    assert len(list((out / "shelf" / "second.alto").iterdir())) == 2


def test_a_persons_labels_are_never_encoded_over(run, scans, tmp_path):
    out = tmp_path / "out"
    run("batch", scans, "-o", out)
    book = load(out / "first.xml.xz")
    book.prototypes[next(book.glyphs()).prototype].reading = Reading("\u00fe")
    save(book, out / "first.xml.xz")
    run("batch", scans, "-o", out, "--export", "txt")
    assert (out / "first.txt").read_text(encoding="utf-8").startswith("\u00fe")

    labelled = (out / "first.xml.xz").read_bytes()
    Image.new("1", (30, 30), 1).save(scans / "first" / "0002.tif")
    assert "a person's work" in row(run("batch", scans, "-o", out, status=1), "first")
    assert (out / "first.xml.xz").read_bytes() == labelled


def test_decoding_on_request(run, sample_folder, decoded_document, tmp_path):
    assert "no word list" in run("batch", sample_folder, "-o", tmp_path, "--decode", "--lang", "xx", status=2).stderr
    run("batch", sample_folder, "-o", tmp_path, "--decode", "--lang", "en", "--export", "txt")
    assert "The road to the mill" in (tmp_path / "pages.txt").read_text(encoding="utf-8")


def test_killed_it_goes_on_where_it_stopped(run, scans, small_book, tmp_path):
    small_book(scans / "third", 3, pages=4)
    out, options = tmp_path / "out", ["--export", "hocr", "--jobs", "1"]
    with subprocess.Popen([sys.executable, "-m", "docenc", "batch", scans, "-o", out, *options]) as process:
        while not (out / "first.xml.xz").exists() and process.poll() is None:
            time.sleep(0.005)
        process.send_signal(signal.SIGSTOP)
        assert "another `docenc batch`" in run("batch", scans, "-o", out, status=5).stderr
        process.kill()
    assert not (out / "third.xml.xz").exists()
    written = (out / "first.xml.xz").stat().st_mtime_ns
    (out / ".docenc-0123.part").write_bytes(b"half a document")

    run("batch", scans, "-o", out, *options)
    run("batch", scans, "-o", tmp_path / "unbroken", *options)
    assert results(out) == results(tmp_path / "unbroken")
    assert (out / "first.xml.xz").stat().st_mtime_ns == written


def test_results_do_not_land_on_the_scans(run, scans):
    assert "holds the scans" in run("batch", scans, "-o", scans, status=2).stderr
