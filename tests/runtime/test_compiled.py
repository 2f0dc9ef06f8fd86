import os
import subprocess
import sys

import pytest

LOOP = "from docenc.runtime.compiled import compiled\n@compiled\ndef double(n): return 2 * n\nprint(double(21))\n"


@pytest.mark.parametrize("home_is_writable", [True, False])
def test_loops_run_where_the_install_is_read_only(tmp_path, home_is_writable):
    """A file in a folder's place stops root too."""
    (tmp_path / "loop.py").write_text(LOOP)
    (tmp_path / "__pycache__").touch()
    if not home_is_writable:
        (tmp_path / "home").touch()
    environment = {name: value for name, value in os.environ.items() if not name.startswith(("NUMBA_", "XDG_"))}
    environment["HOME"] = str(tmp_path / "home")
    done = subprocess.run([sys.executable, tmp_path / "loop.py"], env=environment, capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("42\n", "")
    assert bool(list(tmp_path.rglob("*.nbi"))) == home_is_writable
