import os
import subprocess
import sys
import tempfile
from pathlib import Path

from plates import ENVIRONMENT

from cadconv import compiling

LOOP = """
import sys
from cadconv import compiling
compiling.__file__ = __file__
compiling.find_cache()
from cadconv.core.loops import compiled

@compiled()
def double(x):
    return 2 * x

with compiling.announced(print):
    print(double(2), double(0.5), "numba.np.arraymath" in sys.modules)
"""


def test_a_read_only_install_without_a_home_compiles_once_and_says_so(tmp_path):
    (tmp_path / "loop.py").write_text(LOOP)
    (tmp_path / "__pycache__").touch()  # a file in a folder's place stops root as well
    places = {"XDG_CACHE_HOME": str(tmp_path / "__pycache__"), "TMPDIR": str(tmp_path), "NUMBA_CACHE_DIR": ""}
    command = [sys.executable, tmp_path / "loop.py"]
    runs = [subprocess.check_output(command, env=ENVIRONMENT | places, text=True) for _ in range(2)]
    counted = "compiled 1 of the pixel loops\ncompiled 2 of the pixel loops"
    assert runs == [f"{compiling.COMPILING}\n{counted}\n4 1.0 True\n", "4 1.0 False\n"]


def test_a_stored_loop_that_makes_arrays_loads_without_the_compiler(tmp_path):
    making = LOOP.replace("2 * x", "np.full(2, x).sum()").replace("import sys", "import sys, numpy as np")
    (tmp_path / "loop.py").write_text(making)
    command = [sys.executable, tmp_path / "loop.py"]
    runs = [subprocess.check_output(command, env=ENVIRONMENT, text=True) for _ in range(2)]
    assert runs[0].endswith("4 1.0 True\n") and runs[1] == "4 1.0 False\n"


def test_a_cache_that_others_can_write_is_not_used(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    usual = compiling._private_folder()
    assert usual == compiling._private_folder() == tmp_path / f"cadconv-cache-{os.getuid()}"
    usual.chmod(0o777)
    other = compiling._private_folder()
    assert other != usual and Path(other).stat().st_mode & 0o777 == 0o700
