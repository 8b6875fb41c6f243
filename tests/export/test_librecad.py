"""LibreCAD shares no code with ezdxf. What it prints from our DXF must lie on the scan."""

import json
import os
import shutil
import subprocess
from dataclasses import replace
from functools import cache

import cv2
import ezdxf
import numpy as np
import pytest
from dimensioned import LABELS, converted_plate
from drafting.sheet import arc_points
from plates import ROOT

import cadconv
from cadconv.core.drawing import Layer, Stroke
from cadconv.core.patterns import USUAL, usual_linetype
from cadconv.core.plane import transform
from cadconv.core.primitives import Bar
from cadconv.export.backdrop import sheet_bounds, warp

pytestmark = pytest.mark.skipif(
    not (shutil.which("librecad") and shutil.which("pdftoppm")), reason="needs librecad and pdftoppm on PATH"
)

PIXELS_PER_MM = 5


@cache
def converted(name):
    return cadconv.convert(ROOT / "fixtures" / f"{name}.tif")


def printed(dxf):
    home = {name: str(dxf.parent) for name in ("HOME", "XDG_RUNTIME_DIR", "XDG_CONFIG_HOME")}
    run = {"cwd": dxf.parent, "env": os.environ | home | {"QT_QPA_PLATFORM": "offscreen"}, "timeout": 120}
    for command in (
        ["librecad", "dxf2pdf", "--monochrome", dxf.name],
        ["pdftoppm", "-gray", "-r", str(25.4 * PIXELS_PER_MM), "-singlefile", f"{dxf.stem}.pdf", "plot"],
    ):
        subprocess.run(command, check=True, capture_output=True, **run)
    return cv2.imread(str(dxf.with_name("plot.pgm")), cv2.IMREAD_GRAYSCALE) < 230


def distance_to(ink):
    """In millimetres."""
    return cv2.distanceTransform((~ink).astype(np.uint8), cv2.DIST_L2, 3) / PIXELS_PER_MM


def points_along(stroke):
    if stroke["kind"] == "line":
        return np.linspace(stroke["start"], stroke["end"], 20)
    return arc_points(stroke["centre"], stroke["radius"], stroke["start_angle"], stroke["end_angle"])


@pytest.mark.parametrize(
    ("name", "version"), [("iso-flange", "R2018"), ("iso-flange", "R12"), ("ansi-bracket", "R2000")]
)
def test_librecad_prints_the_fixture(name, version, tmp_path):
    drawing, truth = converted(name), json.loads((ROOT / "fixtures" / f"{name}.json").read_text("utf8"))
    drawing.save(tmp_path / "part.dxf", dxf_version=version)
    plot = printed(tmp_path / "part.dxf")
    left, _, _, top = sheet_bounds(drawing)
    zoom = PIXELS_PER_MM / drawing.scan.pixels_per_mm
    from_image = (
        np.array([[zoom, 0, -left * zoom], [0, -zoom, top * zoom], [0, 0, 1]]) @ drawing.scan.image_to_sheet
    )
    from_paper = (
        from_image @ drawing.scan.input_to_image @ np.vstack([truth["sheet_to_pixel"][:2], [0, 0, 1]])
    )
    scan = warp(cv2.blur(drawing.scan.darkness, (3, 3)), from_image, plot.shape[::-1], paper=0) > 90
    to_plot = distance_to(plot)

    def gaps(points):
        columns, rows = transform(from_paper, points).astype(int).T
        return to_plot[rows, columns]

    outlines = [stroke for stroke in truth["geometry"] if stroke["style"] == "solid"]
    assert gaps(np.vstack([points_along(stroke) for stroke in outlines])).max() < 0.5
    # LibreCAD letters in a font of its own, as high but narrower.
    for text in truth["texts"]:
        assert gaps(np.mean(text["charboxes"][:3], axis=1)).max() < text["height"] / 2, text["string"]
    # It redraws dimensions and hatches in its own way too, so not all the ink can agree.
    assert (to_plot[scan] < 0.8).mean() > 0.88
    assert (distance_to(scan)[plot] < 0.8).mean() > 0.9


def plots_of(tmp_path, drawing, change):
    """As it is written, and after a change to the DXF."""
    drawing.save(tmp_path / "ours.dxf")
    change(doc := ezdxf.readfile(tmp_path / "ours.dxf"))
    doc.saveas(tmp_path / "changed.dxf")
    return printed(tmp_path / "ours.dxf"), printed(tmp_path / "changed.dxf")


def with_a_raised_five(dimension):
    """`12.5` as builders write it."""
    rows = (replace(dimension.figure.rows[0], string="12"),)
    raised = replace(dimension, text="12⁵", figure=replace(dimension.figure, rows=rows))
    return raised if dimension.text == "12.5" else dimension


@pytest.mark.parametrize(("misprint", "is_raised"), [(None, False), ("12.5", False), (None, True)])
def test_librecad_prints_the_numbers_of_the_paper(misprint, is_raised, tmp_path):
    def spell_out(doc):
        dimensions = doc.modelspace().query("DIMENSION")
        assert all("<>" in entity.dxf.text for entity in dimensions)
        for entity in dimensions:
            (row,) = entity.get_geometry_block().query("TEXT")
            entity.dxf.text = "125" if row.dxf.text == misprint else row.dxf.text

    drawing = converted_plate()
    assert sorted(dimension.text for dimension in drawing.dimensions) == sorted(LABELS)
    if is_raised:
        drawing = replace(drawing, dimensions=tuple(map(with_a_raised_five, drawing.dimensions)))
    live, spelt = plots_of(tmp_path, drawing, spell_out)
    assert (live != spelt).any() == bool(misprint)


def test_librecad_draws_every_linetype_broken(tmp_path):
    def solid(doc):
        for entity in doc.modelspace():
            entity.dxf.linetype = "Continuous"

    lines = [
        Stroke(Bar((200, 200 * row), (1200, 200 * row), 3), Layer.CENTER, usual_linetype(family, 30))
        for row, family in enumerate(USUAL, 1)
    ]
    drawing = converted_plate()
    drawing = replace(drawing, strokes=tuple(lines), dimensions=(), texts=(), symbols=(), doubts=())
    broken, whole = (np.sort(plot.sum(axis=1))[-1] for plot in plots_of(tmp_path, drawing, solid))
    assert broken < 0.95 * whole
