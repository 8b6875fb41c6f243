import json
from dataclasses import replace

import numpy as np
from pytest import approx

from cadconv import export
from cadconv.core.plane import transform


def reported(drawing, folder):
    export.save_report(drawing, folder / "a.json")
    return json.loads((folder / "a.json").read_text("utf8"))


def test_the_report_is_in_the_coordinates_of_the_dxf(everything, tmp_path):
    report = reported(everything, tmp_path)
    assert (report["format_version"], report["units"], report["standard"]) == (1, "mm", None)
    assert report["pixel_to_model"] == [[0.2, 0, 0], [0, -0.2, 160]]
    assert report["pixel_to_model_perspective"] is None
    assert report["texts"][0]["box"] == [[20, 140], [80, 140], [80, 147], [20, 147]]
    assert report["texts"][1]["text"] == "技术要求"
    assert report["counts"]["strokes"] == {"CENTER": 1, "GEOMETRY": 6, "HIDDEN": 1, "UNREAD": 1}
    assert report["doubts"][0]["reason"] == "It could not be read."


def test_a_rectified_photo_has_its_exact_matrix_too(everything, tmp_path):
    slant = np.array([[1, 0, 0], [0, 1, 0], [2e-5, 0, 1]])
    drawing = replace(everything, scan=replace(everything.scan, input_to_image=slant))
    report, exact = reported(drawing, tmp_path), transform(drawing.input_to_model, (300, 200))
    assert transform(np.array(report["pixel_to_model_perspective"]), (300, 200)) == approx(exact)
    assert np.array(report["pixel_to_model"]) @ (300, 200, 1) == approx(exact, abs=1)
