"""The bundled scans through the command, held against the truth from which they were drawn."""

import csv
import json
import subprocess

import ezdxf
import pytest
from plates import COMMAND, ENVIRONMENT, ROOT
from scoring import score

from cadconv import cli

FIXTURES = ROOT / "fixtures"
ISO, ANSI = "iso-flange", "ansi-bracket"
both = pytest.mark.parametrize("name", [ISO, ANSI])


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    folder = tmp_path_factory.mktemp("fixtures")
    for name in ISO, ANSI:
        results = [word for flag in ("-o", "--report", "--dimensions") for word in (flag, str(folder))]
        assert cli.run(["convert", str(FIXTURES / f"{name}.tif"), "--quiet", *results]) == 0
    return folder


def counts(out, name):
    return score(out / f"{name}.dxf", out / f"{name}.json", FIXTURES / f"{name}.json")


@both
@pytest.mark.parametrize("kind", ["entities", "linetypes", "hatches", "texts", "dimensions"])
def test_nine_in_ten_come_back_exactly_and_little_else_does(out, name, kind):
    count = counts(out, name)[kind]
    allowed = round(count.true / 10)
    assert len(count.missed) <= allowed, count.missed
    assert len(count.false) <= allowed, count.false


@pytest.mark.parametrize(
    ("name", "standard", "insunits", "diameters", "tolerance"),
    [(ISO, "ISO", 4, [9, 9, 9, 9, 32, 56], 0.1), (ANSI, "ANSI", 1, [0.75], 0.005)],
)
def test_the_dxf_is_sound_and_at_true_size(out, name, standard, insunits, diameters, tolerance):
    doc = ezdxf.readfile(out / f"{name}.dxf")
    audit = doc.audit()
    assert not audit.errors and not audit.fixes
    report = json.loads((out / f"{name}.json").read_text(encoding="utf8"))
    assert (report["standard"], report["scale"]["basis"], doc.units) == (standard, "dimensions", insunits)
    circles = doc.modelspace().query("CIRCLE[layer=='GEOMETRY']")
    assert sorted(2 * circle.dxf.radius for circle in circles) == pytest.approx(diameters, abs=tolerance)


@both
def test_each_dimension_is_live_and_measures_its_value(out, name):
    truth = json.loads((FIXTURES / f"{name}.json").read_text(encoding="utf8"))
    dimensions = ezdxf.readfile(out / f"{name}.dxf").modelspace().query("DIMENSION")
    assert [d.dxf.text for d in dimensions if "<>" not in d.dxf.text] == []
    for angles, tolerance in (False, 0.15 * truth["units_per_mm"]), (True, 0.3):
        measured = [
            d.get_measurement() for d in dimensions if (d.dimtype in (d.ANGULAR, d.ANGULAR_3P)) == angles
        ]
        values = [item["value"] for item in truth["dimensions"] if (item["kind"] == "angular") == angles]
        assert sorted(measured) == pytest.approx(sorted(values), abs=tolerance)


@pytest.mark.parametrize(
    ("name", "limits"),
    [(ISO, {(89.8, 90.2), (39.9, 40.2)}), (ANSI, {(4.99, 5.01), (1.995, 2.005), (0.998, 1.002)})],
)
def test_the_inspection_list_has_the_limits(out, name, limits):
    with (out / f"{name}.csv").open(encoding="utf-8-sig") as file:
        rows = [row for row in csv.DictReader(file) if row["minimum"]]
    assert {(float(row["minimum"]), float(row["maximum"])) for row in rows} == limits


def test_another_process_folder_hash_seed_and_thread_count_give_the_same_bytes(out, tmp_path):
    command = [*COMMAND, "convert", FIXTURES / f"{ANSI}.tif", "-o", ".", "--report", ".", "--jobs", "1"]
    subprocess.run(command, cwd=tmp_path, env=ENVIRONMENT | {"PYTHONHASHSEED": "4711"}, check=True)
    for name in f"{ANSI}.dxf", f"{ANSI}.json":
        assert (tmp_path / name).read_bytes() == (out / name).read_bytes()


def test_the_scorer_tells_one_sheet_from_another(out):
    wrong = score(out / f"{ISO}.dxf", out / f"{ISO}.json", FIXTURES / f"{ANSI}.json")
    assert [count.found for count in wrong.values()] == [0] * 5
