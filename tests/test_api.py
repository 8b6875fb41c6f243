import json
import subprocess
import sys

import pytest
from plates import DPI, ENVIRONMENT, plate, save_plates, width_of
from spacer import save_spacer

import cadconv
from cadconv import api


def test_a_path_converts_and_saves(tmp_path):
    stages = []
    drawing = cadconv.convert(str(save_plates(tmp_path / "a.png", label="PLATE 47")), progress=stages.append)
    assert isinstance(drawing, cadconv.Drawing)
    assert [text.string for text in drawing.texts] == ["PLATE 47"]
    assert stages[0] == "reading the page" and "vectorising" in stages
    drawing.save(str(tmp_path / "a.dxf"))
    drawing.save_report(tmp_path / "a.json")
    drawing.save_preview(tmp_path / "a.svg")
    drawing.save_dimensions(tmp_path / "a.csv")
    assert width_of(tmp_path / "a.dxf") == 40
    assert json.loads((tmp_path / "a.json").read_text())["texts"][0]["text"] == "PLATE 47"
    assert "PLATE 47" in (tmp_path / "a.svg").read_text()
    assert "nominal" in (tmp_path / "a.csv").read_text()


def test_an_array_converts_at_the_resolution_given(tmp_path):
    cadconv.convert(plate(40), cadconv.Options(dpi=2 * DPI, ocr=False)).save(tmp_path / "a.dxf")
    assert width_of(tmp_path / "a.dxf") == 20


def test_pages_come_one_at_a_time_from_one_model(tmp_path):
    api._reader.cache_clear()
    pages = cadconv.convert_pages(save_plates(tmp_path / "a.tif", 30, 40, 50), pages="1,3")
    for drawing, width in zip(pages, [30, 50], strict=True):
        drawing.save(tmp_path / "a.dxf", force=True)
        assert width_of(tmp_path / "a.dxf") == width
    assert api._reader.cache_info().misses == 1


def test_a_missing_page_is_refused_before_any_is_converted(tmp_path):
    with pytest.raises(cadconv.InputError, match="no page 2"):
        cadconv.convert_pages(save_plates(tmp_path / "a.png"), pages="1-2")


def test_save_spares_existing_files_and_the_input(tmp_path):
    scan = save_plates(tmp_path / "a.pdf")
    before = scan.read_bytes()
    drawing = cadconv.convert(scan, cadconv.Options(ocr=False))
    (tmp_path / "a.dxf").write_text("mine")
    with pytest.raises(cadconv.OutputError, match="exists"):
        drawing.save(tmp_path / "a.dxf")
    with pytest.raises(cadconv.OutputError, match="is the input"):
        drawing.save(scan, force=True)
    assert (scan.read_bytes(), (tmp_path / "a.dxf").read_text()) == (before, "mine")


def test_every_public_name_exists_and_no_other():
    assert all(hasattr(cadconv, name) for name in cadconv.__all__)
    assert not hasattr(cadconv, "Reader")


def test_help_imports_no_heavy_library():
    script = "import sys, cadconv.cli; cadconv.cli.run(['convert', '--help']); print(*sys.modules)"
    done = subprocess.run([sys.executable, "-c", script], env=ENVIRONMENT, capture_output=True, text=True)
    assert "--text-finder" in done.stdout
    assert not {"numpy", "cv2", "numba", "ezdxf", "rich"} & set(done.stdout.splitlines()[-1].split())


def test_onnxruntimes_telemetry_is_off_before_it_can_be_imported():
    script = (
        "import os, sys, cadconv; print(os.environ['ORT_DISABLE_TELEMETRY'], 'onnxruntime' in sys.modules)"
    )
    environment = {name: value for name, value in ENVIRONMENT.items() if name != "ORT_DISABLE_TELEMETRY"}
    assert subprocess.check_output([sys.executable, "-c", script], env=environment, text=True) == "1 False\n"


def test_a_usual_conversion_goes_without_the_slowest_imports_which_still_work_after_it(tmp_path):
    script = (
        "import sys, cadconv.cli; assert not cadconv.cli.run(['convert', *sys.argv[1:]]);"
        "print(*sys.modules); import numpy.testing; numpy.testing.assert_equal(1, 1)"
    )
    command = [sys.executable, "-c", script, save_spacer(tmp_path / "a.png")]
    modules = set(subprocess.check_output(command, env=ENVIRONMENT, text=True).split())
    assert "ezdxf" in modules and not {"scipy.spatial", "scipy.optimize", "numpy.f2py.f2py2e"} & modules


def test_a_page_can_be_read_before_the_slow_imports():
    script = "import sys, cadconv.api; print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", script], env=ENVIRONMENT, text=True).split()
    assert "cv2" in modules and not {"numba", "networkx", "ezdxf"} & set(modules)
