"""A drawing as a DXF document: its header, its tables and its bytes."""

from __future__ import annotations

import io
import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import ezdxf
import numpy as np
from ezdxf.document import Drawing as Document

from cadconv.core.drawing import MILLIMETRES, Drawing, Layer, Stroke
from cadconv.core.plane import corners_of, transform
from cadconv.core.sheet import Requirement
from cadconv.export.backdrop import Backdrop, sheet_bounds
from cadconv.export.balloons import balloons
from cadconv.export.dimensions import add_dimensions
from cadconv.export.entities import Plotter
from cadconv.export.join import join_outlines
from cadconv.export.layers import LOOKS, review_mark
from cadconv.export.linetypes import NAMES, signed
from cadconv.export.marks import hatch_lines
from cadconv.export.pens import FAMILIES, Pens
from cadconv.export.signs import drawn
from cadconv.export.tags import TagPlotter
from cadconv.export.text import FONTS, escape_text, printable

UNDERLAY_LAYER = "SCAN"
INSUNITS = {"in": 1, "mm": 4, "cm": 5, "m": 6}
WINDOW_ASPECT = 1.3
"""The first view shows the whole sheet in a window at least this much wider than high."""
R12_SAGITTA = 0.1
"""How far, in pixels, the polylines that stand for curves in R12 may stray from them."""

_options_lock = threading.RLock()


def dxf_bytes(
    drawing: Drawing, version: str, *, join: bool = False, underlay: tuple[str, Backdrop] | None = None
) -> bytes:
    """`underlay` is the name of a picture beside the DXF, and what it holds."""
    with _undated():
        doc = _new_document(drawing, "R2000" if version == "R12" else version)
        model = Plotter(doc.modelspace(), Pens(drawing))
        _add_layers(doc, model.pens)
        if underlay:
            _add_underlay(doc, drawing, *underlay)
        if version == "R12":
            return _r12_bytes(doc, drawing, model, join)
        stream = io.StringIO()
        tags = TagPlotter(model)
        _add_contents(doc, drawing, model, tags, join)
        _order_classes(doc)
        doc.write(stream)
    return doc.encode(tags.inserted_into(stream.getvalue()))


def _r12_bytes(doc: Document, drawing: Drawing, model: Plotter, join: bool) -> bytes:
    from ezdxf.addons import r12export

    # ezdxf would draw the hatch lines too, but shifts them at random.
    lines = (line for hatch in drawing.hatches for line in hatch_lines(hatch) if line.length)
    strokes = (*(Stroke(line, Layer.HATCH) for line in lines), *drawing.strokes)
    _add_contents(doc, replace(drawing, hatches=(), strokes=strokes), model, model, join)
    for entity, dimension in zip(model.layout.query("DIMENSION"), drawing.dimensions, strict=True):
        entity.dxf.text = escape_text(dimension.text)  # R12 can neither round a measurement nor stack text
    doc.update_all()
    stream, log = io.StringIO(), logging.getLogger("ezdxf")
    # It warns that a scratch document of its own has no units.
    was_disabled, log.disabled = log.disabled, True
    try:
        r12export.write(doc, stream, max_sagitta=R12_SAGITTA * drawing.scale.factor)
    finally:
        log.disabled = was_disabled
    return doc.encode(stream.getvalue())


@contextmanager
def _undated() -> Iterator[None]:
    """Keep the time and random identifiers out of the file. ezdxf has only a global switch for it."""
    with _options_lock:
        before = ezdxf.options.write_fixed_meta_data_for_testing
        ezdxf.options.write_fixed_meta_data_for_testing = True
        try:
            yield
        finally:
            ezdxf.options.write_fixed_meta_data_for_testing = before


def _order_classes(doc: Document) -> None:
    """ezdxf would register them from a set, in an order that varies with the hash seed."""
    doc.classes.add_required_classes(doc.dxfversion)
    doc.classes.classes = dict(sorted(doc.classes.classes.items()))


def _new_document(drawing: Drawing, version: str) -> Document:
    """With units, extents, first view and text styles, and nothing drawn."""
    doc = ezdxf.new(version, units=INSUNITS[drawing.scale.units])
    left, bottom, right, top = (value * drawing.scale.factor for value in sheet_bounds(drawing))
    model = doc.modelspace()
    model.reset_extents((left, bottom, 0), (right, top, 0))
    model.reset_limits((left, bottom), (right, top))
    doc.header["$EXTMIN"], doc.header["$EXTMAX"] = (left, bottom, 0), (right, top, 0)
    doc.header["$LIMMIN"], doc.header["$LIMMAX"] = (left, bottom), (right, top)
    doc.header["$LWDISPLAY"] = 1
    doc.header["$MEASUREMENT"] = 1  # only says which stock patterns the hatches are scaled from
    # The paper, from which LibreCAD prints: as large as the original, with the part at its scale.
    to_paper = 1 / (drawing.scale.factor * drawing.scan.pixels_per_mm * MILLIMETRES[drawing.scale.units])
    doc.paperspace().reset_limits((0, 0), ((right - left) * to_paper, (top - bottom) * to_paper))
    doc.header["$PSVPSCALE"] = to_paper
    doc.header["$PINSBASE"] = (-left * to_paper, -bottom * to_paper, 0)
    doc.header["$TEXTSIZE"] = drawing.scan.char_height * drawing.scale.factor
    height = 1.05 * max(top - bottom, (right - left) / WINDOW_ASPECT)
    view = doc.set_modelspace_vport(height, ((left + right) / 2, (bottom + top) / 2))
    view.dxf.aspect_ratio = WINDOW_ASPECT
    for name, entry in drawing.title_block.entries.items() if drawing.title_block else ():
        doc.header.custom_vars.append(name.title(), printable(entry.text))
    for style, (file, family) in FONTS.items():
        doc.styles.add(style, font=file).set_extended_font_data(family)
    return doc


def _add_layers(doc: Document, pens: Pens) -> None:
    for family, linetype in pens.linetypes.items():
        elements = signed(linetype.pattern, pens.factor)
        pattern = [sum(map(abs, elements)), *elements]
        doc.linetypes.add(NAMES[family], pattern, description=f"{family.title()}, as on the scan")
    for layer, look in LOOKS.items():
        entry = doc.layers.add(
            str(layer),
            color=look.aci,
            linetype=NAMES[FAMILIES[layer]] if layer in FAMILIES else "Continuous",
            lineweight=pens.lineweights[layer],
            plot=layer is not Layer.REVIEW,
        )
        if layer is Layer.DIRT:
            entry.off()


def _add_contents(
    doc: Document, drawing: Drawing, model: Plotter, pen: Plotter | TagPlotter, join: bool
) -> None:
    for hatch in drawing.hatches:
        model.add_hatch(hatch)
    outlines, strokes = join_outlines(drawing.strokes) if join else ([], list(drawing.strokes))
    for outline in outlines:
        model.add_outline(outline)
    for stroke in strokes:
        pen.add_shape(stroke.shape, stroke.layer, stroke.linetype)
    for symbol in drawing.symbols:
        block = model.on(doc.blocks.new(symbol.name))
        for part in symbol.parts:
            block.add_shape(part, "0")  # so that it takes on the layer of its INSERT
        for at, angle in symbol.places:
            attributes = {"layer": str(Layer.SYMBOLS), "rotation": float(np.degrees(angle)) % 360}
            model.layout.add_blockref(symbol.name, model.xy(at), attributes)
    for number, requirement in enumerate(drawing.requirements, 1):
        _add_requirement(doc, model, requirement, number, drawing.scan.stroke_width)
    for rim, label in balloons(drawing):
        model.add_shape(rim, Layer.BALLOONS)
        model.add_text(label, Layer.BALLOONS)
    for text in drawing.texts:
        if text.string.strip():
            model.add_text(text)
    add_dimensions(doc, model, drawing)
    for doubt in drawing.doubts:
        pen.add_frame(review_mark(doubt, drawing.scan.char_height), Layer.REVIEW)


def _add_requirement(
    doc: Document, model: Plotter, requirement: Requirement, number: int, pen: float
) -> None:
    """As a block: LibreCAD shows neither a TOLERANCE entity nor attributes."""
    at = model.xy(requirement.box.origin)
    block = model.on(doc.blocks.new(name := f"{requirement.kind.upper()}_{number}", base_point=at))
    shapes, texts = drawn(requirement, pen)
    for shape in shapes:
        block.add_shape(shape, "0")
    for text in texts:
        block.add_text(text, "0")
    model.layout.add_blockref(name, at, {"layer": str(Layer.SYMBOLS)})


def _add_underlay(doc: Document, drawing: Drawing, name: str, backdrop: Backdrop) -> None:
    rows, columns = backdrop.grey.shape
    corners = transform(backdrop.to_sheet, corners_of(backdrop.grey)) * drawing.scale.factor
    top_left, _, bottom_right, bottom_left = corners
    doc.layers.add(UNDERLAY_LAYER, color=9, plot=False).lock()
    doc.set_raster_variables(frame=0, quality=1, units=drawing.scale.units)
    definition = doc.add_image_def(name, (columns, rows), name="scan")
    attributes = {"layer": UNDERLAY_LAYER, "fade": 50}
    image = doc.modelspace().add_image(definition, bottom_left, (1, 1), dxfattribs=attributes)
    image.dxf.u_pixel = (bottom_right - bottom_left) / columns
    image.dxf.v_pixel = (top_left - bottom_left) / rows
    image.dxf.flags = image.SHOW_IMAGE | image.SHOW_IMAGE_WHEN_NOT_ALIGNED
