"""No acknowledged change is lost: not to a kill, a full disk, a second server or another command."""

import os
import signal
import subprocess
import sys
from contextlib import closing

import pytest

from docenc.document import journal, storage
from docenc.document.model import Reading
from docenc.document.storage import load, save
from docenc.errors import DocumentError, OutputError
from docenc.review import store as store_module
from docenc.review.store import Store
from samples.toy import toy_book


def labels(path):
    return {index: p.reading.text for index, p in enumerate(load(path).prototypes) if p.reading}


def label(index, text):
    return {("reading", index): (text, 1.0, "person")}


@pytest.fixture
def process(book_path):
    command = [sys.executable, "-m", "docenc", "review", book_path]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as running:
        running.url = running.stdout.readline().strip()
        yield running
        running.kill()


def test_a_killed_server_loses_nothing(process, connect, serve, book_path, run):
    second = run("review", book_path, status=5)
    assert "is open in another `docenc review`" in second.output
    tab = connect(process.url)
    tab.change("label", prototypes=[0, 1], label="t")
    tab.change("join", prototypes=[4, 6])
    process.kill()
    process.wait()
    assert labels(book_path) == {0: "t", 1: "t"}

    again = serve(book_path)
    connect(again.url).change("label", prototypes=[2], label="h")
    again.stop()
    assert os.listdir(book_path.parent) == [book_path.name]
    assert labels(book_path) == {0: "t", 1: "t", 2: "h"}
    assert load(book_path).prototypes[7].group == 4


def test_a_stopped_server_leaves_one_whole_file(process, connect, book_path):
    connect(process.url).change("label", prototypes=[0], label="t")
    process.send_signal(signal.SIGTERM)
    assert process.wait(60) == 0
    assert "Traceback" not in process.stderr.read()
    assert os.listdir(book_path.parent) == [book_path.name]
    assert labels(book_path) == {0: "t"}


class Crash(BaseException):
    pass


@pytest.mark.parametrize("step", ["announce", "write_file", "finish"])
def test_a_crash_at_any_step_of_folding_neither_loses_nor_repeats_a_change(book_path, monkeypatch, step):
    def crash(*arguments):
        raise Crash

    with closing(Store(book_path)) as store:
        store.commit({("shape", 12): ("m0 0h8v8z", 8), ("place", 0, 0): (12, 80, 80)} | label(12, "T"))
        monkeypatch.setattr(store_module if step == "write_file" else journal, step, crash)
        with pytest.raises(Crash):
            store.fold()
    assert (labels(book_path), len(load(book_path).prototypes)) == ({12: "T"}, 13)


def test_changes_made_while_the_file_is_written_are_kept(book_path, monkeypatch):
    pack, later = storage.pack, iter([label(1, "b"), label(2, "c")])

    def pack_slowly(book, path):
        store.commit(next(later))
        return pack(book, path)

    with closing(Store(book_path)) as store:
        monkeypatch.setattr(storage, "pack", pack_slowly)
        store.commit(label(0, "a"))
        store.fold()
        store.fold()
    assert labels(book_path) == {0: "a", 1: "b", 2: "c"}
    journal.discard(book_path)
    assert labels(book_path) == {0: "a", 1: "b"}


def test_a_command_that_reads_the_book_during_a_fold_misses_nothing(book_path, monkeypatch):
    read_book = storage.read_book

    def read_slowly(root):
        store.fold()
        return read_book(root)

    with closing(Store(book_path)) as store:
        store.commit(label(0, "a"))
        monkeypatch.setattr(storage, "read_book", read_slowly)
        assert labels(book_path) == {0: "a"}


def test_a_line_cut_short_is_dropped_and_a_damaged_one_is_reported(book_path):
    with closing(Store(book_path)) as store:
        store.commit(label(0, "a"))
    path = journal.location(book_path)
    path.write_bytes(path.read_bytes() + b'[[["reading",1],["b"')
    with closing(Store(book_path)) as store:
        store.commit(label(2, "c"))
    assert labels(book_path) == {0: "a", 2: "c"}
    path.write_bytes(path.read_bytes().replace(b'"reading",2', b'"reading",99'))
    with pytest.raises(DocumentError, match="book.xml.xz.journal: .* damaged; move this file away"):
        load(book_path)


def test_a_journal_does_not_reach_another_book_of_that_name(book_path, tmp_path):
    with closing(Store(book_path)) as store:
        store.commit(label(0, "a"))
    save(toy_book("other"), tmp_path / "other.xml.xz")
    (tmp_path / "other.xml.xz").replace(book_path)
    assert labels(book_path) == {}


def test_a_full_disk_refuses_the_change(tab, book_path, monkeypatch):
    def full(descriptor):
        raise OSError(28, "No space left on device")

    tab.change("label", prototypes=[0], label="a")
    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", full)
        assert "No space left" in tab.change("label", prototypes=[1], label="b", status=500)
    tab.change("label", prototypes=[2], label="c")
    assert labels(book_path) == {0: "a", 2: "c"}
    assert tab.refresh()["prototypes"][1][4] is None


def test_a_link_to_the_book_is_the_same_book(server, book_path, tmp_path):
    (tmp_path / "link.xml.xz").symlink_to(book_path)
    with pytest.raises(OutputError, match="is open in another"):
        Store(tmp_path / "link.xml.xz")


def test_another_commands_work_and_the_workbenchs_are_both_kept(tab, book_path):
    tab.change("label", prototypes=[0], label="ours")
    theirs = load(book_path)
    tab.change("label", prototypes=[1], label="meanwhile")
    tab.change("join", prototypes=[4, 6])
    theirs.prototypes[0].reading = Reading("retyped")
    theirs.prototypes[1].reading = theirs.prototypes[2].reading = Reading("guess", 0.5, "decoder")
    save(theirs, book_path)
    assert "another command" in tab.change("label", prototypes=[3], label="late", status=409)
    assert labels(book_path) == {0: "retyped", 1: "meanwhile", 2: "guess"}
    assert load(book_path).prototypes[6].group == 4


def test_labels_are_not_put_into_a_book_that_was_encoded_anew(server, tab, book_path):
    tab.change("label", prototypes=[0], label="t")
    save(toy_book("quite another"), book_path)
    server.stop()
    assert labels(book_path) == {}


@pytest.mark.parametrize(("content", "cause"), [(None, "cannot be read"), (b"<html/>", "not a docenc document")])
def test_a_bad_book_is_refused_and_nothing_is_left(run, tmp_path, content, cause):
    path = tmp_path / "bad.xml"
    if content:
        path.write_bytes(content)
    assert cause in run("review", path, status=4).output
    assert os.listdir(tmp_path) == ["bad.xml"] * bool(content)
