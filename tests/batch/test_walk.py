import os
from pathlib import Path

import pytest
from batches import Onlooker, batch
from plates import files_in, save_plates

from cadconv import InputError
from cadconv.batch.walk import unique_names


@pytest.mark.parametrize(
    "names",
    [
        {"a.tif": "a", "b.v2.pdf": "b.v2", "x/a.png": "x/a"},
        {"a.tif": "a.tif", "a.pdf": "a.pdf"},
        {"A.tif": "A.tif", "a.pdf": "a.pdf"},
        {"a.pdf": "a", "a-p1.tif": "a-p1.tif", "b-p1.tif": "b-p1"},
        {"a.tif": "a.tif", "a.pdf": "a.pdf", "a.tif.png": "a.tif.png"},
    ],
)
def test_an_extension_stays_only_where_names_would_collide(names):
    root = Path("/archive")
    found = unique_names([root / name for name in names], root)
    assert {scan.relative_to(root).as_posix(): name.as_posix() for scan, name in found.items()} == names


def test_several_inputs_are_mirrored_from_the_folder_that_holds_them_all(pretending):
    for name in "x/1.png", "x/2.png", "y/deep/1.PNG", "y/.hidden/1.png", "y/._1.png":
        save_plates(f"in/{name}")
    Path("in/y/notes.txt").touch()
    assert batch("in/x/1.png", "in/y", "in/y/deep/1.PNG") == (2, 0, 0)
    assert files_in("out") == ["x/1.dxf", "y/deep/1.dxf"]


def test_results_among_the_scans_are_not_taken_for_scans(pretending):
    save_plates("in/a.tif")
    assert batch(out=None, folders={"preview": Path("in/looks")}) == (1, 0, 0)
    assert batch(out=None) == (0, 1, 0)
    assert files_in("in") == ["a.dxf", "a.tif", "looks/a.png"]


def test_a_folder_that_cannot_be_listed_is_reported(pretending, monkeypatch):
    save_plates("in/a.png"), save_plates("in/locked/b.png")
    scandir, onlooker = os.scandir, Onlooker()

    def refusing(path):
        if str(path).endswith("locked"):
            raise PermissionError(13, "Permission denied", path)
        return scandir(path)

    monkeypatch.setattr(os, "scandir", refusing)
    assert batch(onlooker=onlooker) == (1, 0, 1)
    assert "locked: the folder cannot be listed" in onlooker.failures[0]


def test_a_folder_without_scans_is_refused():
    Path("in").mkdir()
    with pytest.raises(InputError, match="holds no image or PDF"):
        batch()
