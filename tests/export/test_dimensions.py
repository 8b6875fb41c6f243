"""Dimensions in the DXF and in the inspection list."""

import csv
import io
import math
from dataclasses import replace

import ezdxf
import numpy as np
import pytest

from cadconv.core.dimension import Arrowhead, DimensionSet, Figure, Leader
from cadconv.core.drawing import Drawing, Scale
from cadconv.core.plane import Box
from cadconv.core.primitives import Bar
from cadconv.core.scan import Page, Scan
from cadconv.core.text import Textbox
from cadconv.dimensions.grammar import parse
from cadconv.export.dimensions_text import dimension_texts
from cadconv.export.dxf import dxf_bytes
from cadconv.export.inspection import save_dimensions

FACTOR = 0.1
BOX = Box((300, 410), 0, 80, 30)


def dimension(text, measured, kind="linear", status="verified", **figure):
    tips, value = ((100, 400), (600, 400)), parse(text)
    figure = {
        "tips": tips,
        "origins": ((100, 200), (600, 250)),
        "wires": (Bar(*tips, 3),),
        "arrowheads": (Arrowhead(tips[0], math.pi, 30, 10), Arrowhead(tips[1], 0, 30, 10)),
        "rows": (Textbox(BOX, string=text),),
        "value_per_pixel": FACTOR,
    } | figure
    numbers = {name: getattr(value, name, None) for name in ("nominal", "upper", "lower")}
    return DimensionSet(
        kind=kind,
        text=text,
        measured=measured,
        status=status,
        reason="",
        box=BOX,
        figure=Figure(**figure),
        **numbers,
    )


def drawing_of(*dimensions, source="part.tif", **more):
    paper = np.zeros((800, 800), np.uint8)
    scan = Scan(paper, 3.0, 30.0, 10.0, np.eye(3), np.eye(3))
    scale = Scale(FACTOR, "mm", "dimensions")
    return Drawing(page=Page(source, 1, paper, 254), scan=scan, scale=scale, dimensions=dimensions, **more)


def written(drawing):
    doc = ezdxf.read(io.StringIO(dxf_bytes(drawing, "R2010").decode(), newline=None))
    audit = doc.audit()
    assert not audit.errors and not audit.fixes
    return doc


def spanning(text, measured, kind="linear", **figure):
    """Its points are as far apart as it measures."""
    tips = (0, 0), ((measured or 1) / FACTOR, 0)
    if kind == "angular":
        turn = math.radians(measured)
        figure["vertex"], tips = (0, 0), ((90, 0), (90 * math.cos(turn), 90 * math.sin(turn)))
    return dimension(text, measured, kind, tips=tips, **figure)


def texts_of(*dimensions):
    return dimension_texts(dimensions, FACTOR)[1]


@pytest.mark.parametrize(
    ("printed", "measured", "kind", "text", "variables"),
    [
        ("50", 50.04, "linear", "<>", {"dimdec": 0}),
        ("50,00", 50.04, "linear", "50,00", {}),
        ("Ø50,0 H7", 50.04, "linear", "Ø<> H7", {"dimdec": 1, "dimdsep": ord(",")}),
        ("4×Ø50", 50.04, "diameter", "4×Ø<>", {"dimpost": "{}<>"}),
        ("R50±0.1", 50.04, "radius", "R<>±0.1", {"dimpost": "{}<>"}),
        (".50 DIA", 0.5, "diameter", "<> DIA", {"dimpost": "{}<>"}),
        (".75", 0.751, "linear", "<>", {"dimdec": 2, "dimzin": 4}),
        ("1 3/8", 1.375, "linear", "<>", {"dimlunit": 5, "dimdec": 3}),
        ("4'-2\"", 50.04, "linear", "<>", {"dimlunit": 4, "dimdec": 0}),
        ("22°30'", 22.501, "angular", "<>", {"dimaunit": 1, "dimadec": 2}),
        ("50", None, "linear", "50", {}),
        ("{\\P}", 50, "linear", "\\{\\\\P\\}", {}),
    ],
)
def test_text_is_live_only_where_cad_would_print_the_same(printed, measured, kind, text, variables):
    ((found, overrides),) = texts_of(spanning(printed, measured, kind))
    assert found == text
    assert variables.items() <= overrides.items()


def test_one_number_format_must_show_every_live_value():
    dimensions = [spanning(*each) for each in (("50", 50), ("2,5", 2.5), ("0,5", 0.5), ("30", 30.2))]
    numbers, texts = dimension_texts(dimensions, FACTOR)
    assert [text for text, _ in texts] == ["<>", "<>", "<>", "30"]
    assert numbers == {"dimlunit": 2, "dimdec": 1, "dimzin": 8, "dimdsep": ord(","), "dimlfac": 1}


def test_a_number_before_a_raised_five_is_live_and_rounds_down():
    def raised(text, measured):
        return spanning(text, measured, rows=(Textbox(BOX, string=text[:-1]),))

    dimensions = [raised("1.76⁵", 1.765), raised("2.01⁵", 2.017), spanning("4.20", 4.2)]
    numbers, texts = dimension_texts(dimensions, FACTOR)
    assert [text for text, _ in texts] == ["<>", "2.01", "<>"]
    assert [f"{length * numbers['dimlfac']:.{numbers['dimdec']}f}" for length in (1.765, 4.2)] == [
        "1.76",
        "4.20",
    ]
    assert 1.765 * numbers["dimlfac"] == pytest.approx(1.765, abs=1e-6)


def test_deviations_are_stacked_and_limits_follow_their_mean():
    def rows(*placed):
        return tuple(Textbox(Box(at, 0, 60, height), string=string) for string, at, height in placed)

    stack = rows(("50", (0, 0), 30), ("+0.2", (70, 20), 21), ("-0.1", (70, -10), 21))
    limits = rows(("50.1", (0, 40), 30), ("49.9", (0, 0), 30))
    (toleranced, _), (_, variables), (off, _) = texts_of(
        spanning("50 +0.2 -0.1", 50, rows=stack),
        *(spanning("50.1 49.9", m, rows=limits) for m in (50, 50.02)),
    )
    assert (toleranced, off) == ("<>{\\H0.70x;\\S+0.2^ -0.1;}", "50.1\\P49.9")
    assert [variables[name] for name in ("dimlim", "dimtp", "dimtm", "dimdec")] == [1, 0.1, 0.1, 1]


def test_a_sheet_in_inches_has_the_ansi_style_wherever_its_text_stands():
    doc = written(
        replace(drawing_of(dimension("50", 50), standard="ISO"), scale=Scale(FACTOR, "in", "option"))
    )
    assert [doc.header[name] for name in ("$DIMSTYLE", "$DIMDSEP", "$DIMTAD")] == ["ANSI", ord("."), 1]
    assert doc.header["$DIMDLI"] == 2.5 * doc.header["$DIMTXT"]


def test_the_block_lies_where_the_scan_had_it():
    doc = written(drawing_of(dimension("50", 50), standard="ANSI"))
    [entity] = doc.modelspace().query("DIMENSION")
    line, first, second, text = entity.virtual_entities()
    assert (line.dxf.start, line.dxf.end) == ((10, 40, 0), (60, 40, 0))
    assert (first.dxf.vtx1, second.dxf.vtx1, text.dxf.text) == ((10, 40, 0), (60, 40, 0), "50")
    assert (entity.dxf.defpoint2, entity.dxf.text_midpoint) == ((10, 20, 0), (34, 42.5, 0))
    assert (entity.dxf.dimstyle, entity.get_measurement()) == ("ANSI", 50)
    assert [doc.header[name] for name in ("$DIMTXT", "$DIMASZ", "$DIMTAD", "$DIMLFAC")] == [3, 3, 0, 1]


@pytest.mark.parametrize(
    ("kind", "figure", "measurement"),
    [
        ("aligned", {"origins": ((0, 0), (300, 400)), "angle": math.atan2(4, 3)}, 50),
        ("radius", {"tips": ((0, 0), (60, 80))}, 10),
        ("diameter", {"tips": ((-60, -80), (60, 80))}, 20),
        ("angular", {"vertex": (0, 0), "tips": ((90, 0), (0, 90)), "origins": ((50, 0), (0, 50))}, 90),
        ("angular", {"vertex": (0, 0), "tips": ((90, 0), (0, -90)), "origins": ((50, 0), (0, -50))}, 270),
    ],
)
def test_cad_measures_each_kind_from_its_definition_points(kind, figure, measurement):
    [entity] = written(drawing_of(dimension("1", None, kind, **figure))).modelspace().query("DIMENSION")
    assert entity.get_measurement() == pytest.approx(measurement)


def test_a_detail_view_keeps_its_printed_value():
    detail = dimension("10", 10, value_per_pixel=FACTOR / 5)
    *_, entity = written(drawing_of(dimension("50", 50), dimension("50", 50), detail)).query("DIMENSION")
    assert entity.dxf.text == "10"


@pytest.mark.parametrize("style", ["filled", "open", "hollow", "tick", "dot"])
def test_every_head_has_its_block_and_a_leader_its_points(style):
    head = Arrowhead((100, 400), math.pi, 30, 10, style)
    note = Leader(points=((100, 400), (200, 500), (260, 500)), text="A", box=BOX, arrowhead=head, width=3)
    [entity] = written(drawing_of(dimension("50", 50, arrowheads=(head,)), leaders=(note,))).query("LEADER")
    assert list(entity.vertices) == [(10, 40, 0), (20, 50, 0), (26, 50, 0)]


def test_the_inspection_list_has_limits_and_no_formulas(tmp_path):
    typed = replace(dimension("50", 50), text='=HYPERLINK("a")\n', nominal=None)
    save_dimensions(drawing_of(dimension("Ø50 +0.2 -0.1", 50.01), typed, source="@a.tif"), tmp_path / "a.csv")
    assert (tmp_path / "a.csv").read_bytes().startswith(b"\xef\xbb\xbf")
    with (tmp_path / "a.csv").open(encoding="utf-8-sig", newline="") as file:
        first, second = csv.DictReader(file)
    assert [first[key] for key in ("text", "lower", "minimum", "maximum")] == [
        "Ø50 +0.2 -0.1",
        "-0.1",
        "49.9",
        "50.2",
    ]
    assert (second["source"], second["text"], second["nominal"]) == ("'@a.tif", '\'=HYPERLINK("a") ', "")
