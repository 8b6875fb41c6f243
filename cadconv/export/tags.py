"""The commonest entities, written straight as DXF tags.

A dense sheet has tens of thousands of them, and ezdxf takes ten times as long to build and write each.
`Plotter.add_shape` makes the same entities through ezdxf, for blocks and for R12.
"""

from __future__ import annotations

from collections.abc import Sequence

from cadconv.core.drawing import Layer
from cadconv.core.patterns import Linetype
from cadconv.core.plane import Box, Point
from cadconv.core.primitives import Arc, Bar, Fill, Polyline, Primitive, Ring
from cadconv.export.entities import Plotter, arc_angles, polyline_form
from cadconv.export.pens import Attributes

_SECTION_END = "  0\nENDSEC\n"
_SOLID = (
    "100\nAcDbHatch\n 10\n0.0\n 20\n0.0\n 30\n0.0\n210\n0.0\n220\n0.0\n230\n1.0\n  2\nSOLID\n 70\n1\n 71\n0\n"
)
_CODES = {"layer": "  8", "linetype": "  6", "lineweight": "370", "ltscale": " 48"}


class TagPlotter:
    """Keeps what it can as text, and leaves the rest to `model`."""

    def __init__(self, model: Plotter) -> None:
        self._model = model
        self._next_handle = model.layout.entitydb.next_handle
        self._owner = model.layout.layout_key
        self._entities: list[str] = []

    def add_shape(self, shape: Primitive, layer: str, linetype: Linetype | None = None) -> None:
        match shape:
            case Bar():
                kind, body = "LINE", f"100\nAcDbLine\n{self._point(shape.start)}{self._point(shape.end, 1)}"
            case Arc():
                radius = shape.radius * self._model.factor
                kind, body = "CIRCLE", f"100\nAcDbCircle\n{self._point(shape.centre)} 40\n{radius}\n"
                if not shape.is_circle:
                    kind, body = "ARC", body + "100\nAcDbArc\n 50\n{}\n 51\n{}\n".format(*arc_angles(shape))
            case Polyline() if not shape.smooth:
                points, flags = polyline_form(shape, linetype)
                kind, body = "LWPOLYLINE", f"100\nAcDbPolyline\n 90\n{len(points)}\n 70\n{flags}\n"
                body += self._vertices(points)
            case Fill():
                kind, body = "HATCH", _SOLID + f" 91\n{len(shape.rings)}\n"
                body += "".join(self._ring(ring, not place) for place, ring in enumerate(shape.rings))
                body += " 75\n0\n 76\n1\n 98\n0\n"
            case _:
                self._model.add_shape(shape, layer, linetype)
                return
        self._add(kind, self._model.look_of(shape, layer, linetype), body)

    def add_frame(self, box: Box, layer: Layer) -> None:
        body = f"100\nAcDbPolyline\n 90\n4\n 70\n1\n{self._vertices(box.corners.tolist())}"
        self._add("LWPOLYLINE", {"layer": str(layer)}, body)

    def _add(self, kind: str, pen: Attributes, body: str) -> None:
        look = "".join(f"{_CODES[name]}\n{value}\n" for name, value in pen.items())
        self._entities.append(
            f"  0\n{kind}\n  5\n{self._next_handle()}\n330\n{self._owner}\n100\nAcDbEntity\n{look}{body}"
        )

    def _point(self, at: Point, number: int = 0) -> str:
        x, y = self._model.xy(at)
        return f" 1{number}\n{x}\n 2{number}\n{y}\n 3{number}\n0.0\n"

    def _vertices(self, points: Sequence[Point]) -> str:
        return "".join(f" 10\n{x}\n 20\n{y}\n" for x, y in self._model.points(points))

    def _ring(self, ring: Ring, is_outer: bool) -> str:
        return f" 92\n{2 + is_outer}\n 72\n0\n 73\n1\n 93\n{len(ring)}\n{self._vertices(ring)} 97\n0\n"

    def inserted_into(self, dxf: str) -> str:
        """The text of the model's document, with these entities at the end of its ENTITIES."""
        end = dxf.index(_SECTION_END, dxf.index("  0\nSECTION\n  2\nENTITIES\n"))
        return "".join([dxf[:end], *self._entities, dxf[end:]])
