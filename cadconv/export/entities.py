"""The drawing's contents as DXF entities."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any

from ezdxf.entities.hatch import Hatch as HatchEntity
from ezdxf.layouts.base import BaseLayout
from ezdxf.lldxf import const
from ezdxf.math import Vec3, fit_points_to_cad_cv

from cadconv.core.drawing import Layer
from cadconv.core.patterns import Hatch, Linetype, Ruling
from cadconv.core.plane import Array, Box, Point
from cadconv.core.primitives import Arc, Bar, Ellipse, Fill, Polyline, Primitive, Ring
from cadconv.core.text import Textbox
from cadconv.export.join import Outline
from cadconv.export.linetypes import signed
from cadconv.export.pens import Attributes, Pens
from cadconv.export.text import escape_text, style_of, text_width, type_box

STOCK_UNIT = 25.4
"""The stock hatch patterns are defined in inches, and again in millimetres. LibreCAD has only the second."""


def arc_angles(arc: Arc) -> tuple[float, float]:
    """Its start and its end in degrees, as DXF has them."""
    return math.degrees(arc.start_angle) % 360, math.degrees(arc.start_angle + arc.sweep) % 360


def polyline_form(polyline: Polyline, linetype: Linetype | None) -> tuple[Sequence[Point], int]:
    """The vertices and flags of its LWPOLYLINE. Dashes run on round the corners."""
    flags = const.LWPOLYLINE_PLINEGEN if linetype else 0
    if polyline.start == polyline.end and len(polyline.points) > 3:
        return polyline.points[:-1], flags | const.LWPOLYLINE_CLOSED
    return polyline.points, flags


@dataclass(frozen=True)
class Plotter:
    """Adds to the model space or a block what is given in the sheet frame."""

    layout: BaseLayout
    pens: Pens

    @property
    def factor(self) -> float:
        return self.pens.factor

    def on(self, block: BaseLayout) -> Plotter:
        return Plotter(block, self.pens)

    def xy(self, at: Point | Array) -> Point:
        return at[0] * self.factor, at[1] * self.factor

    def points(self, points: Iterable[Point] | Array) -> list[Point]:
        return [self.xy(at) for at in points]

    def look_of(self, shape: Primitive, layer: str, linetype: Linetype | None) -> Attributes:
        """No pen runs round a fill."""
        is_fill = isinstance(shape, Fill)
        return {"layer": str(layer)} if is_fill else self.pens.attributes(layer, shape.width, linetype)

    def add_shape(self, shape: Primitive, layer: str, linetype: Linetype | None = None) -> None:
        pen = self.look_of(shape, layer, linetype)
        match shape:
            case Bar():
                self.layout.add_line(self.xy(shape.start), self.xy(shape.end), pen)
            case Arc() if shape.is_circle:
                self.layout.add_circle(self.xy(shape.centre), shape.radius * self.factor, pen)
            case Arc():
                start, end = arc_angles(shape)
                self.layout.add_arc(self.xy(shape.centre), shape.radius * self.factor, start, end, True, pen)
            case Ellipse():
                start = shape.start_parameter % math.tau if shape.sweep < math.tau else 0.0
                end = (start + shape.sweep) % math.tau if shape.sweep < math.tau else math.tau
                self.layout.add_ellipse(
                    self.xy(shape.centre), self.xy(shape.major), shape.ratio, start, end, pen
                )
            case Polyline() if shape.smooth and len(shape.points) > 2:
                self._add_spline(shape, pen)
            case Polyline():
                points, flags = polyline_form(shape, linetype)
                self.layout.add_lwpolyline(self.points(points), "xy", dxfattribs=pen).dxf.flags = flags
            case Fill():
                self._add_region(shape.rings, pen)

    def _add_spline(self, shape: Polyline, pen: Attributes) -> None:
        """By control points, which every reader draws alike; some draw nothing from fit points."""
        points = [Vec3(at) for at, _ in groupby(self.points(shape.points))]
        across_the_join = (
            [points[1] - points[-2]] * 2 if shape.start == shape.end and len(points) > 3 else None
        )
        curve = fit_points_to_cad_cv(points, across_the_join)
        self.layout.add_spline(dxfattribs=pen).apply_construction_tool(curve)

    def add_outline(self, outline: Outline) -> None:
        vertices = [(x * self.factor, y * self.factor, bulge) for x, y, bulge in outline.vertices]
        pen = self.pens.attributes(Layer.GEOMETRY, outline.width)
        self.layout.add_lwpolyline(vertices, "xyb", close=outline.closed, dxfattribs=pen)

    def add_frame(self, box: Box, layer: Layer) -> None:
        corners = self.points(box.corners)
        self.layout.add_lwpolyline(corners, "xy", close=True, dxfattribs={"layer": str(layer)})

    def add_text(self, text: Textbox, layer: str = Layer.TEXT) -> None:
        """From the start of its baseline, with the width factor that makes it as long as on the scan."""
        box = type_box(text.string, text.box)
        height = self.pens.text_height(box.height)
        attributes = {
            "layer": str(layer),
            "style": style_of(text.string),
            "insert": self.xy(box.origin),
            "width": max(round(box.width * self.factor / (text_width(text.string) * height), 2), 0.01),
        }
        rotation = math.degrees(box.angle) % 360
        self.layout.add_text(
            escape_text(text.string), height=height, rotation=rotation, dxfattribs=attributes
        )

    def add_hatch(self, hatch: Hatch) -> None:
        entity = self._add_region(hatch.rings, self.pens.attributes(Layer.HATCH, hatch.width))
        first = hatch.rulings[0]
        definition = [self._pattern_line(ruling) for ruling in hatch.rulings]
        name, angle, scale = _stock_pattern(hatch.rulings)
        entity.set_pattern_fill(name, color=const.BYLAYER, style=0, definition=definition)
        # These only say how the definition came about: CAD uses them when the hatch is edited.
        entity.dxf.pattern_type = const.HATCH_TYPE_PREDEFINED if scale else const.HATCH_TYPE_CUSTOM
        entity.dxf.pattern_angle = angle
        entity.dxf.pattern_scale = first.spacing * self.factor * scale / STOCK_UNIT or 1.0

    def _pattern_line(self, ruling: Ruling) -> list[Any]:
        axes = Box((0, 0), ruling.angle, 0, 0).axes
        offset = axes.T @ (ruling.stagger, ruling.spacing)
        dashes = signed(ruling.dashes, self.factor)
        return [math.degrees(ruling.angle), self.xy(ruling.origin), self.xy(offset), dashes]

    def _add_region(self, rings: Sequence[Ring], attributes: Attributes) -> HatchEntity:
        entity = self.layout.add_hatch(color=const.BYLAYER, dxfattribs=attributes)
        entity.dxf.hatch_style = const.HATCH_STYLE_NESTED
        for place, ring in enumerate(rings):
            flags = const.BOUNDARY_PATH_DEFAULT if place else const.BOUNDARY_PATH_EXTERNAL
            entity.paths.add_polyline_path(self.points(ring), flags=flags)
        return entity


def _stock_pattern(rulings: Sequence[Ruling]) -> tuple[str, float, float]:
    """The name that CAD knows the rulings by, its angle, and its lines to the inch; 0 for none of its own."""
    first, last = rulings[0], rulings[-1]
    is_square = (
        abs(math.cos(first.angle - last.angle)) < 0.02 and abs(last.spacing / first.spacing - 1) < 0.02
    )
    if not any(ruling.dashes for ruling in rulings) and (
        len(rulings) == 1 or (len(rulings) == 2 and is_square)
    ):
        return (
            "ANSI31" if len(rulings) == 1 else "ANSI37",
            math.remainder(math.degrees(first.angle) - 45, 180),
            8.0,
        )
    return "MEASURED", 0.0, 0.0
