import io
import math
import os
import pickle
import subprocess
import sys
from collections import Counter
from dataclasses import replace

import cv2
import ezdxf
import numpy as np
import pytest
from ezdxf.lldxf.encoding import decode_dxf_unicode
from ezdxf.render import hatching
from pytest import approx

from cadconv import export
from cadconv.core.drawing import Layer, Scale, Stroke
from cadconv.core.patterns import Hatch, Linetype, Ruling
from cadconv.core.plane import Box, transform
from cadconv.core.primitives import Arc, Bar, Ellipse, Polyline
from cadconv.core.text import Textbox
from cadconv.errors import OptionError, OutputError
from cadconv.export.entities import Plotter
from cadconv.export.pens import Pens
from cadconv.export.text import text_width


def kinds(doc):
    return Counter(entity.dxftype() for entity in doc.modelspace())


def only(doc, query):
    (entity,) = doc.modelspace().query(query)
    return entity


@pytest.mark.parametrize("version", export.DXF_VERSIONS)
def test_every_version_passes_the_audit_and_keeps_its_text(everything, written, version):
    doc = written(everything, dxf_version=version)
    assert doc.acad_release == version
    strings = [decode_dxf_unicode(text.plain_text()) for text in doc.modelspace().query("TEXT")]
    assert strings == ["Ø12 ±0.1 <b>", "技术要求"]
    assert only(doc, 'LINE[layer=="HIDDEN"]').dxf.linetype == "BYLAYER"
    assert [doc.layers.get(name).dxf.linetype for name in ("HIDDEN", "CENTER")] == ["DASHED", "CENTER"]
    handles = [int(handle, 16) for handle in doc.entitydb]
    assert len(handles) == len(set(handles))


def test_each_shape_is_its_own_entity_at_true_size(everything, written):
    doc = written(everything)
    assert kinds(doc) == Counter(
        LINE=3, ARC=1, CIRCLE=1, ELLIPSE=1, SPLINE=1, LWPOLYLINE=2, HATCH=2, INSERT=2, TEXT=2
    )
    line, arc = only(doc, 'LINE[layer=="GEOMETRY"]').dxf, only(doc, "ARC").dxf
    assert (line.start, line.end, line.lineweight) == (
        (20, 20, 0),
        (120, 20, 0),
        ezdxf.const.LINEWEIGHT_BYLAYER,
    )
    assert doc.layers.get("GEOMETRY").dxf.lineweight == 50
    assert (arc.center, arc.radius, arc.start_angle, arc.end_angle) == ((120, 40, 0), 20, 270, 0)
    assert (only(doc, "CIRCLE").dxf.radius, only(doc, "CIRCLE").dxf.lineweight) == (10, 25)
    assert only(doc, 'LWPOLYLINE[layer=="UNREAD"]').closed
    curve = np.array(list(only(doc, "SPLINE").flattening(0.001)))[:, :2]
    assert np.hypot(*(curve - (30, 108)).T).min() < 0.1


def test_tags_written_directly_equal_those_of_ezdxf(everything, written):
    plotter = Plotter(ezdxf.new().modelspace(), Pens(everything))
    for stroke in everything.strokes:
        plotter.add_shape(stroke.shape, stroke.layer, stroke.linetype)

    def described(layout):
        return [
            (
                e.dxftype(),
                e.dxfattribs(drop={"handle", "owner"}),
                np.array(list(getattr(e, "lwpoints", []))).tolist(),
                [(p.path_type_flags, p.is_closed, p.vertices) for p in getattr(e, "paths", [])],
            )
            for e in layout.query("LINE ARC CIRCLE LWPOLYLINE HATCH")
        ]

    direct = described(written(replace(everything, doubts=(), hatches=())).modelspace())
    assert len(direct) == 7
    plotter.layout.doc.write(stream := io.StringIO())
    assert direct == described(ezdxf.read(io.StringIO(stream.getvalue())).modelspace())


def test_an_elliptical_arc_may_run_through_the_end_of_its_axis(sheet, written):
    shape = Ellipse((400, 300), (0, 80), 0.5, -1.0, 2.5, 5)
    ellipse = only(written(sheet(strokes=(Stroke(shape),))), "ELLIPSE")
    assert list(ellipse.start_point.vec2) == approx(np.multiply(shape.start, 0.2))
    assert list(ellipse.end_point.vec2) == approx(np.multiply(shape.end, 0.2))


@pytest.mark.parametrize(("units", "code"), [("mm", 4), ("in", 1), ("m", 6)])
def test_units_extents_and_first_view(sheet, written, units, code):
    doc = written(sheet(scale=Scale(0.2, units, "option")))
    assert (doc.header["$INSUNITS"], doc.header["$MEASUREMENT"], doc.header["$LWDISPLAY"]) == (
        code,
        1,
        1,
    )
    assert (doc.header["$EXTMIN"], doc.header["$EXTMAX"]) == ((0, 0, 0), (200, 160, 0))
    view = doc.viewports.get("*Active")[0].dxf
    assert tuple(view.center)[:2] == (100, 80)
    assert 160 <= view.height < 180


def test_only_review_marks_do_not_plot(everything, written):
    doc = written(everything)
    assert [layer for layer in Layer if not doc.layers.get(layer).dxf.plot] == [Layer.REVIEW]
    assert len(only(doc, '*[layer=="REVIEW"]')) == 4


def test_a_family_of_dashes_is_one_linetype_and_other_sizes_scale_it(sheet, written):
    patterns = [(40, 15), (41, 15), (40, 15), (20, 8)]
    bar = Bar((0, 0), (500, 0), 2)
    strokes = [Stroke(bar, Layer.HIDDEN, Linetype("DASHED", p)) for p in patterns]
    strokes += [
        Stroke(bar, Layer.CENTER, Linetype("PHANTOM", (90, 9, 9, 9, 9, 9))),
        Stroke(bar, Layer.HIDDEN),
    ]
    doc = written(sheet(strokes=tuple(strokes)))
    assert [(line.dxf.linetype, line.dxf.ltscale) for line in doc.modelspace()] == [
        *[("BYLAYER", 1)] * 3,
        ("BYLAYER", 0.51),
        ("DIVIDE", 1),
        ("Continuous", 1),
    ]
    assert doc.linetypes.get("DASHED").simplified_line_pattern() == approx((8, 3))


def test_dirt_is_kept_on_a_layer_that_is_off(sheet, written):
    doc = written(sheet(strokes=(Stroke(Bar((0, 0), (500, 0), 2), Layer.DIRT),)))
    assert [layer.dxf.name for layer in doc.layers if layer.is_off()] == [only(doc, "LINE").dxf.layer]


def test_texts_take_the_few_heights_that_the_drafter_used(sheet, written):
    heights = [35, 34, 36.5, 35, 32, 25, 24.2, 25, 70]
    texts = tuple(Textbox(Box((100, 80 * k), 0, 6 * h, h), string="SECTION") for k, h in enumerate(heights))
    assert [text.dxf.height for text in written(sheet(texts=texts)).modelspace()] == [7] * 5 + [5] * 3 + [14]


def test_hatch_lines_lie_where_they_were_measured_and_spare_the_island(sheet, written):
    rings = ((0, 0), (100, 0), (100, 100), (0, 100)), ((40, 40), (60, 40), (60, 60), (40, 60))
    hatch = only(written(sheet(hatches=(Hatch(rings, (Ruling(0.0, 40, (0, 10)),), 2),))), "HATCH")
    lines = sorted(
        (round(a.y, 1), *sorted((round(a.x), round(b.x)))) for a, b in hatching.hatch_entity(hatch)
    )
    assert lines == [(2, 0, 20), (10, 0, 8), (10, 12, 20), (18, 0, 20)]
    assert (hatch.dxf.pattern_name, hatch.dxf.pattern_angle) == ("ANSI31", -45)
    assert hatch.dxf.pattern_scale * 3.175 == approx(8)


@pytest.mark.parametrize(("second", "name"), [(math.pi / 2, "ANSI37"), (1.0, "MEASURED")])
def test_crossed_hatching_has_a_stock_name_only_where_it_is_square(everything, written, second, name):
    hatch = replace(everything.hatches[0], rulings=(Ruling(0, 20, (0, 0)), Ruling(second, 20, (0, 0))))
    entity = only(written(replace(everything, hatches=(hatch,))), 'HATCH[layer=="HATCH"]')
    assert entity.dxf.pattern_name == name
    assert [line.angle for line in entity.pattern.lines] == approx([0, math.degrees(second)])


def test_a_symbol_is_one_block_inserted_at_each_place(everything, written):
    turned = written(everything).modelspace().query("INSERT")[1]
    line, circle = turned.virtual_entities()
    assert (turned.dxf.layer, circle.dxf.radius) == ("SYMBOLS", approx(2))
    assert line.dxf.end.isclose((180, 26))


def test_text_is_as_high_wide_and_turned_as_on_the_scan(sheet, written):
    texts = (
        Textbox(Box((100, 100), math.pi / 2, 200, 35), string="SECTION"),
        Textbox(Box((300, 100), 0, 4, 35), string="1"),
    )
    word, digit = (text.dxf for text in written(sheet(texts=texts)).modelspace())
    assert (word.height, word.rotation, word.halign) == (7, 90, 0)
    assert list(word.insert) == approx([20, 20, 0], abs=0.6)
    assert word.width * word.height * text_width("SECTION") == approx(41, abs=0.3)
    assert (digit.insert.x + 0.8 * 7 * text_width("1") / 2, digit.width) == (approx(60.4), 0.8)


def test_chinese_has_a_font_of_its_own(everything, written):
    doc = written(everything)
    fonts = [doc.styles.get(text.dxf.style).dxf.font for text in doc.modelspace().query("TEXT")]
    assert fonts == ["arial.ttf", "simsun.ttc"]


def test_r12_flattens_what_it_lacks(everything, written):
    doc = written(everything, dxf_version="r12", join=True)
    assert set(kinds(doc)) == {"LINE", "CIRCLE", "POLYLINE", "INSERT", "TEXT"}
    blocks = {entity.dxftype() for insert in doc.modelspace().query("INSERT") for entity in insert.block()}
    assert "SOLID" in blocks
    assert len(doc.modelspace().query('LINE[layer=="HATCH"]')) > 20


def test_layers_picks_what_is_written(everything, written):
    doc = written(everything, layers="geometry, Hidden")
    assert {entity.dxf.layer for entity in doc.modelspace()} == {"GEOMETRY", "HIDDEN"}


def test_layers_with_nothing_on_them_give_no_empty_file(everything, tmp_path):
    with pytest.raises(OutputError, match="nothing lies on DIMENSIONS"):
        export.save(everything, tmp_path / "part.dxf", layers=["dimensions"])


def test_a_closed_spline_has_no_corner_and_may_repeat_a_point(sheet, written):
    points = (100, 0), (0, 60), (0, 60), (-100, 0), (0, -60), (100, 0)
    curve = only(
        written(sheet(strokes=(Stroke(Polyline(points, 2, smooth=True)),))), "SPLINE"
    ).construction_tool()
    for at in 0, curve.max_t:
        assert curve.derivative(at, 1)[1].angle_deg == approx(90)


def test_the_underlay_lies_under_the_geometry(sheet, written, tmp_path):
    drawing = sheet()
    c, s = math.cos(0.02), math.sin(0.02)
    skewed = np.array([[c, -s, 3], [s, c, 5], [0, 0, 1]]) @ drawing.scan.image_to_sheet
    scan = replace(drawing.scan, image_to_sheet=skewed, input_to_image=np.diag([2.0, 2.0, 1.0]))
    drawing = replace(drawing, scan=scan, strokes=(Stroke(Arc((9, 9), 5, 0, 1, 2)),))
    image = written(drawing, underlay=True).modelspace()[0]
    assert image.image_def.dxf.filename == "part.underlay.png"
    assert cv2.imread(str(tmp_path / "part.underlay.png")).shape[:2] == (800, 1000)
    at = image.dxf.insert + image.dxf.u_pixel * 700 + image.dxf.v_pixel * (800 - 100)
    assert list(at.vec2) == approx(transform(drawing.input_to_model, (700, 100)))


@pytest.mark.parametrize(
    ("name", "choices", "words"),
    [
        ("part.dwg", {}, "part.dwg.*End the name in .dxf"),
        ("part.dxf", {"dxf_version": "R14"}, "'R14' is not one of R12"),
        ("part.dxf", {"layers": ["GEOMETRY", "HOLES"]}, "no layer 'HOLES'"),
        ("part.dxf", {"layers": []}, "no layer is named"),
        ("part.dxf", {"underlay": True, "dxf_version": "R12"}, "R2000 or later"),
        ("part.svg", {"underlay": True}, "only a DXF"),
    ],
)
def test_bad_choices_are_refused(everything, tmp_path, name, choices, words):
    with pytest.raises(OptionError, match=words):
        export.save(everything, tmp_path / name, **choices)
    assert not list(tmp_path.iterdir())


def test_a_refused_dxf_leaves_no_underlay(everything, tmp_path):
    (tmp_path / "part.dxf").write_text("mine")
    with pytest.raises(OutputError, match="--force"):
        export.save(everything, tmp_path / "part.dxf", underlay=True)
    assert [path.name for path in tmp_path.iterdir()] == ["part.dxf"]


WRITE_ALL = """
import pickle, sys
from cadconv import export
drawing = pickle.load(sys.stdin.buffer)
for version in "R12", "R2000", "R2018":
    export.save(drawing, f"{sys.argv[1]}/{version}.dxf", dxf_version=version, underlay=version != "R12")
for name in "a.svg", "a.pdf":
    export.save(drawing, f"{sys.argv[1]}/{name}", join=True)
export.save_report(drawing, f"{sys.argv[1]}/a.json")
"""


def test_the_bytes_are_the_same_across_processes_and_hash_seeds(everything, tmp_path):
    runs = []
    for seed in "1", "2":
        command, env = (
            [sys.executable, "-c", WRITE_ALL, tmp_path / seed],
            os.environ | {"PYTHONHASHSEED": seed},
        )
        subprocess.run(command, input=pickle.dumps(everything), env=env, check=True)
        runs.append({path.name: path.read_bytes() for path in (tmp_path / seed).iterdir()})
    assert len(runs[0]) == 8
    assert [name for name in runs[0] if runs[0][name] != runs[1][name]] == []
