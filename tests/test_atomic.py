import errno
import os

import pytest

from cadconv.atomic import write_atomic
from cadconv.errors import OutputError


def test_a_file_is_replaced_only_by_force(tmp_path):
    path = tmp_path / "new folder" / "a.dxf"
    write_atomic(path, b"first")
    with pytest.raises(OutputError, match=r"a\.dxf: already exists.*--force"):
        write_atomic(path, b"second")
    assert path.read_bytes() == b"first"
    write_atomic(path, b"third", force=True)
    assert [(file.name, file.read_bytes()) for file in path.parent.iterdir()] == [("a.dxf", b"third")]


@pytest.mark.parametrize(
    ("failure", "raised", "words"),
    [
        (OSError(errno.ENOSPC, "No space left"), OutputError, r"a\.dxf.*No space left.*free some space"),
        (KeyboardInterrupt(), KeyboardInterrupt, None),
    ],
)
def test_a_failed_write_leaves_the_old_file_and_no_other(tmp_path, monkeypatch, failure, raised, words):
    def fail(descriptor):
        raise failure

    (tmp_path / "a.dxf").write_bytes(b"old")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(raised, match=words):
        write_atomic(tmp_path / "a.dxf", b"new", force=True)
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [b"old"]


def test_a_folder_is_no_file_and_a_file_no_folder(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(OutputError, match="is a folder"):
        write_atomic(tmp_path, b"", force=True)
    with pytest.raises(OutputError, match="a file stands where its folder should be"):
        write_atomic(tmp_path / "file" / "a.dxf", b"")


def test_the_longest_name_can_be_written(tmp_path):
    write_atomic(tmp_path / ("n" * 255), b"x")
    assert (tmp_path / ("n" * 255)).read_bytes() == b"x"
