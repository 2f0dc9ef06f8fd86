"""A real scheduler and two real workers, on loopback."""

import hashlib
import json
import os
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from types import SimpleNamespace

import pytest

import docenc
from docenc.errors import DocencError
from docenc.runtime import cluster as cluster_module

distributed = pytest.importorskip("distributed")

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@pytest.fixture
def cluster(tmp_path):
    processes, file = {}, tmp_path / "scheduler.json"
    environment = os.environ | {
        "PYTHONPATH": os.pathsep.join([str(Path(docenc.__file__).parent.parent), *sys.path]),
        "DASK_TEMPORARY_DIRECTORY": str(tmp_path),
    }

    def start(name, *arguments):
        with open(tmp_path / f"{name}.log", "w") as log:
            command = [sys.executable, "-m", "dask", *arguments, *LOOPBACK, "--scheduler-file", file]
            processes[name] = subprocess.Popen(command, cwd=tmp_path, env=environment, stdout=log, stderr=log)

    try:
        start("scheduler", "scheduler", "--port", "0")
        for name in "one", "two":
            start(name, "worker", "--name", name, "--nthreads", "1", "--no-nanny")
        while not file.exists():
            assert processes["scheduler"].poll() is None, (tmp_path / "scheduler.log").read_text()
            time.sleep(0.05)
        with distributed.Client(scheduler_file=str(file), set_as_default=False) as client:
            client.wait_for_workers(2, timeout=300)
            yield SimpleNamespace(address=json.loads(file.read_text())["address"], client=client, processes=processes)
    finally:
        for process in processes.values():
            process.kill()
            process.wait()


def digest(path):
    return hashlib.sha256(path.read_bytes()).hexdigest()


def with_a_worker_killed(cluster, work):
    """Do the work, and kill a worker while it has a share of it."""
    with ThreadPoolExecutor(1) as threads:
        running = threads.submit(work)
        while not (busy := [address for address, tasks in cluster.client.processing().items() if tasks]):
            assert not running.done(), running.result().output
            time.sleep(0.005)
        cluster.processes[cluster.client.scheduler_info()["workers"][busy[0]]["name"]].kill()
        assert not running.done()
        running.result()
    assert len(cluster.client.scheduler_info()["workers"]) == 1


def test_one_books_pages(run, cluster, sample_folder, sample_document, tmp_path):
    path = tmp_path / "book.xml"
    with_a_worker_killed(cluster, lambda: run("encode", sample_folder, "-o", path, "--scheduler", cluster.address))
    assert digest(path) == digest(sample_document)

    (tmp_path / "bad.png").write_bytes(b"")
    arguments = sample_folder / "0001.tif", tmp_path / "bad.png", "-o", path, "--scheduler", cluster.address
    assert "bad.png: is empty" in run("encode", *arguments, "--keep-going").stderr


def test_a_library(run, cluster, small_book, tmp_path):
    for seed in range(4):
        small_book(tmp_path / "in" / f"book{seed}", seed)
    (tmp_path / "in" / "broken.zip").write_bytes(b"")
    batch = "batch", tmp_path / "in", "--export", "txt", "-o"
    with_a_worker_killed(cluster, lambda: run(*batch, tmp_path / "far", "--scheduler", cluster.address, status=1))
    run(*batch, tmp_path / "near", status=1)
    far, near = ({p.name: digest(p) for p in (tmp_path / name).glob("book*")} for name in ("far", "near"))
    assert far == near and len(far) == 8


def test_losing_the_scheduler_gives_the_message_alone(cluster, sample_folder, tmp_path):
    impatient = "from docenc import cli; from docenc.runtime import cluster; cluster.PATIENCE = 5; cli.main()"
    arguments = "encode", sample_folder, "-o", tmp_path / "book.xml", "--scheduler", cluster.address
    with subprocess.Popen([sys.executable, "-c", impatient, *arguments], stderr=subprocess.PIPE, text=True) as encoding:
        while not any(cluster.client.processing().values()):
            assert encoding.poll() is None, encoding.stderr.read()
            time.sleep(0.005)
        cluster.client.close()
        cluster.processes["scheduler"].kill()
        assert encoding.communicate()[1] == f"docenc: {cluster.address}: the connection to the scheduler was lost\n"
    assert encoding.returncode == 1


def test_a_scheduler_that_is_not_there(monkeypatch):
    monkeypatch.setattr(cluster_module, "PATIENCE", 0.3)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        with pytest.raises(DocencError, match="no Dask scheduler answers"):
            cluster_module.Cluster(f"tcp://127.0.0.1:{deaf.getsockname()[1]}")
