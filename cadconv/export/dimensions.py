"""Native DIMENSION and LEADER entities.

A DIMENSION is stored twice: as definition points with a style, from which CAD redraws it when it is edited,
and as an anonymous block, which CAD shows until then. The block here repeats the scan stroke for stroke.
"""

from __future__ import annotations

import math
from collections import Counter
from statistics import median

import numpy as np
from ezdxf.document import Drawing as Document
from ezdxf.entities.dimension import Dimension
from ezdxf.entities.dimstyleoverride import DimStyleOverride
from ezdxf.render.arrows import ARROWS

from cadconv.core.dimension import Arrowhead, DimensionSet, Leader
from cadconv.core.drawing import Drawing, Layer
from cadconv.core.plane import Point
from cadconv.core.primitives import Arc, Polyline
from cadconv.core.text import Textbox
from cadconv.export.dimensions_text import Variables, dimension_texts
from cadconv.export.entities import Plotter
from cadconv.export.pens import Pens
from cadconv.export.text import LATIN_STYLE, mtext_of

TYPES = {
    "linear": Dimension.LINEAR,
    "aligned": Dimension.ALIGNED,
    "radius": Dimension.RADIUS,
    "diameter": Dimension.DIAMETER,
    "ordinate": Dimension.ORDINATE,
}
OWN_BLOCK, X_ORDINATE, TEXT_PLACED = 32, 64, 128
"""Flags of the type."""
WIDEST_BETWEEN_LINES = 179.0
"""Degrees. Wider angles are given by three points."""
NOT_IN_LIBRECAD = Dimension.ORDINATE, Dimension.ANGULAR_3P
"""It gets these as a block reference that is marked invisible: it alone ignores the mark."""
ARROW_BLOCKS = {
    "filled": ARROWS.closed_filled,
    "open": ARROWS.open,
    "hollow": ARROWS.closed_blank,
    "tick": ARROWS.oblique,
    "dot": ARROWS.dot,
    "circle": ARROWS.dot_blank,
}
STANDARDS: dict[str, Variables] = {
    "ISO": {"dimtad": 1, "dimtih": 0, "dimtoh": 0, "dimtofl": 1, "dimdsep": ord(",")},
    "ANSI": {"dimtad": 0, "dimtih": 1, "dimtoh": 1, "dimtofl": 0, "dimdsep": ord(".")},
}
NEUTRAL: Variables = {
    "dimscale": 1.0,
    "dimlfac": 1.0,
    "dimlunit": 2,
    "dimdec": 2,
    "dimzin": 8,
    "dimaunit": 0,
    "dimadec": 0,
    "dimazin": 0,
    "dimcen": 0.0,
    "dimtsz": 0.0,
    "dimtmove": 0,
    "dimse1": 0,
    "dimse2": 0,
}


def add_dimensions(doc: Document, model: Plotter, drawing: Drawing) -> None:
    """Add the drawing's dimensions and leaders to the model space, with a style for its standard."""
    name = "ANSI" if drawing.scale.units == "in" else drawing.standard or "ISO"
    numbers, texts = dimension_texts(drawing.dimensions, model.factor)
    style = NEUTRAL | STANDARDS[drawing.standard or name] | {"dimdsep": STANDARDS[name]["dimdsep"]}
    style |= numbers | _sizes(drawing, model.pens)
    _define_style(doc, name, style)
    for number, (dimension, (text, variables)) in enumerate(zip(drawing.dimensions, texts, strict=True), 1):
        entity = _add_dimension(doc, model, dimension, name, text)
        _override(DimStyleOverride(entity), variables | _own_look(dimension, style, model.pens), style)
        if entity.dimtype in NOT_IN_LIBRECAD:
            _draw(model.on(block := doc.blocks.new(f"DIMENSION_{number}")), dimension)
            model.layout.add_blockref(block.name, (0, 0), {"layer": str(Layer.DIMENSIONS), "invisible": 1})
    for leader in drawing.leaders:
        _add_leader(model, leader, name, style)


def _sizes(drawing: Drawing, pens: Pens) -> Variables:
    """Those that are commonest on the sheet."""
    figures = [dimension.figure for dimension in drawing.dimensions]
    heads = [head for figure in figures for head in figure.arrowheads]
    heads = heads or [leader.arrowhead for leader in drawing.leaders]
    heights = [figure.rows[0].box.height for figure in figures] or [drawing.scan.char_height]
    height = pens.text_height(median(heights))
    arrow = Counter(head.style for head in heads).most_common(1)[0][0] if heads else "filled"
    pen = pens.lineweight(drawing.scan.stroke_width)
    return {
        "dimtxt": height,
        "dimasz": median([head.length * pens.factor for head in heads if head.style == arrow] or [height]),
        "dimblk": ARROW_BLOCKS[arrow],
        "dimgap": height / 4,
        "dimexo": height / 4,
        "dimexe": height / 2,
        "dimdli": 2.5 * height,
        "dimlwd": pen,
        "dimlwe": pen,
    }


def _define_style(doc: Document, name: str, style: Variables) -> None:
    """In the table, and again in the header, which is all that LibreCAD reads."""
    numbers = {key: value for key, value in style.items() if key != "dimblk"}
    entry = doc.dimstyles.new(name, numbers | {"dimtxsty": LATIN_STYLE})
    entry.set_arrows(blk=style["dimblk"])
    for key, value in numbers.items():
        doc.header[f"${key.upper()}"] = value
    doc.header["$DIMSTYLE"], doc.header["$DIMTXSTY"] = name, LATIN_STYLE
    if style["dimblk"] == ARROWS.oblique:
        doc.header["$DIMTSZ"] = style["dimasz"] / 2


def _own_look(dimension: DimensionSet, style: Variables, pens: Pens) -> Variables:
    figure = dimension.figure
    look: Variables = {}
    if dimension.kind in ("linear", "aligned", "angular"):
        look |= {"dimse1": int(not figure.extended[0]), "dimse2": int(not figure.extended[1])}
    if figure.arrowheads:
        look["dimblk"] = ARROW_BLOCKS[figure.arrowheads[0].style]
    if "BASIC" in dimension.modifiers:
        look["dimgap"] = -style["dimgap"]  # a negative gap frames the text
    height = pens.text_height(figure.rows[0].box.height)
    if not 0.8 < height / style["dimtxt"] < 1.25:
        look["dimtxt"] = height
    return look


def _override(override: DimStyleOverride, variables: Variables, style: Variables) -> None:
    override.update({key: value for key, value in variables.items() if style.get(key) != value})
    if override.dimstyle_attribs:
        override.commit()


def _add_dimension(
    doc: Document, model: Plotter, dimension: DimensionSet, style: str, text: str
) -> Dimension:
    block = doc.blocks.new_anonymous_block("D")
    _draw(model.on(block), dimension)
    figure, flags = dimension.figure, OWN_BLOCK | TEXT_PLACED
    attributes: Variables = {name: model.xy(at) for name, at in _definition_points(dimension).items()}
    if dimension.kind in ("linear", "aligned") and not figure.vertex:
        attributes["angle"] = math.degrees(figure.angle) % 180
    elif dimension.kind == "ordinate" and abs(math.cos(figure.angle)) > math.sqrt(0.5):
        flags |= X_ORDINATE
    attributes |= {
        "layer": str(Layer.DIMENSIONS),
        "dimstyle": style,
        "dimtype": _type_of(dimension) | flags,
        "geometry": block.name,
        "text": text,
        "text_midpoint": model.xy(dimension.box.centre),
        "attachment_point": 5,
    }
    entity = model.layout.new_entity("DIMENSION", attributes)
    assert isinstance(entity, Dimension)
    return entity


def _type_of(dimension: DimensionSet) -> int:
    """CAD aligns a dimension with its origins; where they are not abreast, it takes a rotated one."""
    if dimension.figure.vertex:  # an arc length too: older formats and LibreCAD have no type for it
        return Dimension.ANGULAR_3P if dimension.figure.degrees >= WIDEST_BETWEEN_LINES else Dimension.ANGULAR
    (x0, y0), (x1, y1) = dimension.figure.origins
    skew = math.sin(math.atan2(y1 - y0, x1 - x0) - dimension.figure.angle)
    return Dimension.LINEAR if dimension.kind == "aligned" and abs(skew) > 1e-6 else TYPES[dimension.kind]


def _definition_points(dimension: DimensionSet) -> dict[str, Point]:
    figure = dimension.figure
    (first, second), origins = figure.tips, figure.origins
    if dimension.kind in ("radius", "diameter"):
        return {"defpoint": first, "defpoint4": second}
    if dimension.kind == "ordinate":
        return {"defpoint": origins[0], "defpoint2": origins[1], "defpoint3": second}
    points = {"defpoint": second, "defpoint2": origins[0], "defpoint3": origins[1]}
    if figure.vertex is None:
        return points
    x, y = figure.vertex
    radius = math.dist(figure.vertex, first)
    middle = math.atan2(first[1] - y, first[0] - x) + math.radians(figure.degrees) / 2
    on_arc = x + radius * math.cos(middle), y + radius * math.sin(middle)
    if _type_of(dimension) == Dimension.ANGULAR_3P:
        return points | {"defpoint": on_arc, "defpoint4": figure.vertex}
    ends = [
        origin if math.dist(origin, figure.vertex) > radius / 10 else tip
        for origin, tip in zip(origins, figure.tips, strict=True)
    ]
    lines = {
        "defpoint2": figure.vertex,
        "defpoint3": ends[0],
        "defpoint4": figure.vertex,
        "defpoint": ends[1],
    }
    return lines | {"defpoint5": on_arc}


def _draw(block: Plotter, dimension: DimensionSet) -> None:
    """On layer 0, so that every part takes on the layer of the DIMENSION."""
    figure = dimension.figure
    for wire in figure.wires:
        block.add_shape(wire, "0")
    for head in figure.arrowheads:
        _draw_head(block, head, figure.wires[0].width if figure.wires else 1.0)
    for row in figure.rows:
        if row.is_stacked:
            _draw_stacked(block, row)
        else:
            block.add_text(row, "0")


def _draw_stacked(block: Plotter, row: Textbox) -> None:
    """Only an MTEXT can stack a fraction."""
    look = {"style": LATIN_STYLE, "char_height": block.pens.text_height(row.box.height)}
    entity = block.layout.add_mtext(mtext_of(row), look)
    entity.set_location(block.xy(row.box.centre), math.degrees(row.box.angle) % 360, attachment_point=5)


def _draw_head(block: Plotter, head: Arrowhead, pen: float) -> None:
    if head.style == "filled":
        block.layout.add_solid(block.points(head.outline))
    elif head.style == "dot":
        x, y = block.xy(head.tip)
        half = head.width * block.factor / 4
        ring = [(x - half, y, 1.0), (x + half, y, 1.0)]
        block.layout.add_lwpolyline(ring, "xyb", close=True, dxfattribs={"const_width": 2 * half})
    elif head.style == "circle":
        block.add_shape(Arc(head.tip, head.width / 2, 0.0, math.tau, pen), "0")
    else:
        block.add_shape(Polyline(head.outline, pen), "0")


def _add_leader(model: Plotter, leader: Leader, name: str, style: Variables) -> None:
    """Its note is an ordinary TEXT, so the leader is drawn as far as it went on the scan and no further."""
    attributes = model.pens.attributes(Layer.DIMENSIONS, leader.width) | {
        "annotation_type": 3,
        "has_hookline": 0,
    }
    entity = model.layout.add_leader(model.points(np.array(leader.points)), name, dxfattribs=attributes)
    look: Variables = {"dimasz": leader.arrowhead.length * model.factor}
    if leader.arrowhead.style != "filled":
        look["dimldrblk"] = ARROW_BLOCKS[leader.arrowhead.style]
    _override(entity.override(), look, style)
