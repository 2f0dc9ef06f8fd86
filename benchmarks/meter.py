"""What the benchmarks share: a command's time and memory, and Markdown tables."""

import os
import resource
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil

DOCENC = (sys.executable, "-m", "docenc")
SAMPLE = Path(__file__).resolve().parent.parent / "samples"


class Cost(NamedTuple):
    seconds: float
    cpu_seconds: float
    megabytes: float
    """The peak over all the command's processes, with shared pages counted once. It is sampled, ten times a second."""


def _memory(root: psutil.Process) -> int:
    total = 0
    with suppress(psutil.Error):
        for process in [root, *root.children(recursive=True)]:
            with suppress(psutil.Error):
                memory = process.memory_full_info()
                total += getattr(memory, "pss", memory.rss)
    return total


def measure(*command: object, cwd: Path | None = None, memory: bool = True) -> Cost:
    """Watching the `memory` takes a part of one core, which a command that uses all of them would feel."""
    peak, finished = 0, threading.Event()

    def watch() -> None:
        nonlocal peak
        while memory and not finished.wait(0.1):
            peak = max(peak, _memory(process))

    before, start = resource.getrusage(resource.RUSAGE_CHILDREN), time.perf_counter()
    process = psutil.Popen(list(map(str, command)), cwd=cwd, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE)
    threading.Thread(target=watch, daemon=True).start()
    errors = process.communicate()[1]
    seconds, after = time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN)
    finished.set()
    if process.returncode:
        sys.exit(f"{' '.join(map(str, command[:6]))} failed: {errors.decode(errors='replace')}")
    return Cost(seconds, after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime, peak / 1e6)


def warm_up(decode: bool = False) -> None:
    """Have numba compile its loops, which it does once for an installation."""
    with tempfile.TemporaryDirectory() as scratch:
        measure(*DOCENC, "encode", SAMPLE / "pages", "-o", book := Path(scratch) / "sample.xml", "--jobs", 1)
        if decode:
            measure(*DOCENC, "decode", book, "--lang", "en")


def machine() -> str:
    return f"{os.cpu_count()} cores, {os.uname().machine}, Python {sys.version.split()[0]}"


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def head(*cells: str) -> None:
    print()
    row(*cells)
    print("|---" + "|--:" * (len(cells) - 1) + "|")
