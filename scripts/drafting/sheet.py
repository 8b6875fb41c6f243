"""A sheet of paper: the ink on it, and what the drafter meant by that ink."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike

from drafting.font import lettered

THICK, THIN = 0.5, 0.25
LINETYPES = {
    "dashed": (3.5, 1.0),
    "center": (10.0, 1.5, 1.5, 1.5),
    "phantom": (10.0, 1.25, 1.5, 1.25, 1.5, 1.25),
    "dotted": (0.0, 1.25),
}
"""Mark, gap, mark, gap ... in millimetres."""

Record = dict[str, Any]


def unit(degrees: float) -> np.ndarray:
    return np.array([math.cos(math.radians(degrees)), math.sin(math.radians(degrees))])


def arc_points(centre: ArrayLike, radius: float, start: float = 0.0, end: float = 360.0) -> np.ndarray:
    """A chain of points within a few micrometres of the arc."""
    count = int(math.radians(abs(end - start)) * math.sqrt(radius / 0.03)) + 3
    angles = np.radians(np.linspace(start, end, count))
    return np.column_stack([np.cos(angles), np.sin(angles)]) * radius + centre


def enclosing_box(points: np.ndarray, angle: float) -> np.ndarray:
    """The corners, anticlockwise from the lower left, of the turned rectangle around the points."""
    axes = np.array([unit(angle), unit(angle + 90)])
    (x0, y0), (x1, y1) = (points @ axes.T).min(axis=0), (points @ axes.T).max(axis=0)
    return np.array([[x0, y0], [x1, y0], [x1, y1], [x0, y1]]) @ axes


@dataclass
class Sheet:
    """Lengths are millimetres of paper with y up; angles are degrees anticlockwise."""

    width: float
    height: float
    standard: str = "ISO"
    """`ISO` sets a dimension's text along and above its line, `ANSI` level in a gap."""
    text_height: float = 3.5
    arrowheads: str = "filled"
    """`filled`, `open`, `hollow`, `tick` or `dot`."""
    units: str = "mm"
    units_per_mm: float = 1.0
    """The part's size, in `units`, for one millimetre of paper."""
    wires: list[tuple[np.ndarray, float]] = field(default_factory=list)
    """The ink of every pen stroke: a chain of points and a width."""
    fills: list[np.ndarray] = field(default_factory=list)
    geometry: list[Record] = field(default_factory=list)
    hatches: list[Record] = field(default_factory=list)
    texts: list[Record] = field(default_factory=list)
    dimensions: list[Record] = field(default_factory=list)
    leaders: list[Record] = field(default_factory=list)

    def ink(self, points: ArrayLike, pen: float = THIN) -> None:
        """A pen stroke that is no part of the recorded geometry."""
        self.wires.append((np.array(points, dtype=float), pen))

    def fill(self, ring: ArrayLike) -> None:
        self.fills.append(np.array(ring, dtype=float))

    def line(
        self,
        start: ArrayLike,
        end: ArrayLike,
        style: str = "solid",
        *,
        pen: float | None = None,
        pattern: Sequence[float] | None = None,
    ) -> None:
        """`style` is `solid` (thick) or one of `LINETYPES` (thin), whose `pattern` may be given."""
        record = {"kind": "line", "start": start, "end": end}
        self._stroke(np.array([start, end], dtype=float), record, style, pen, pattern)

    def arc(
        self,
        centre: ArrayLike,
        radius: float,
        start: float,
        end: float,
        style: str = "solid",
        *,
        pen: float | None = None,
        pattern: Sequence[float] | None = None,
    ) -> None:
        kind = "circle" if end - start == 360 else "arc"
        record = {"kind": kind, "centre": centre, "radius": radius, "start_angle": start, "end_angle": end}
        self._stroke(arc_points(centre, radius, start, end), record, style, pen, pattern)

    def circle(self, centre: ArrayLike, radius: float, style: str = "solid", **drawn: Any) -> None:
        self.arc(centre, radius, 0, 360, style, **drawn)

    def polyline(self, points: Sequence[ArrayLike], style: str = "solid", **drawn: Any) -> None:
        """A line from each point to the next."""
        for start, end in pairwise(points):
            self.line(start, end, style, **drawn)

    def rectangle(
        self, low: Sequence[float], high: Sequence[float], style: str = "solid", **drawn: Any
    ) -> None:
        self.polyline([low, (high[0], low[1]), high, (low[0], high[1]), low], style, **drawn)

    def _stroke(
        self,
        points: np.ndarray,
        record: Record,
        style: str,
        pen: float | None,
        pattern: Sequence[float] | None,
    ) -> None:
        pen = pen or (THICK if style == "solid" else THIN)
        self.geometry.append(record | {"style": style, "pen": pen})
        if style == "solid":
            self.ink(points, pen)
            return
        for mark in _marks(points, pattern or LINETYPES[style], closed=record["kind"] == "circle"):
            self.ink(mark, 1.6 * pen if style == "dotted" else pen)

    def hatch(
        self,
        *rings: ArrayLike,
        angle: float = 45.0,
        spacing: float = 2.5,
        crossed: bool = False,
        pen: float = THIN,
    ) -> None:
        """Rule the first ring but for the others, with one line through (0, 0). No outline is drawn."""
        region = shapely.Polygon(rings[0], rings[1:])
        angles = [angle, angle + 90] if crossed else [angle]
        self.hatches.append({"rings": rings, "angles": angles, "spacing": spacing, "area": region.area})
        reach = math.hypot(self.width, self.height)
        for each in angles:
            offsets = np.asarray(rings[0]) @ unit(each + 90) / spacing
            for k in range(math.ceil(offsets.min()), math.floor(offsets.max()) + 1):
                ends = unit(each + 90) * k * spacing + np.outer([-reach, reach], unit(each))
                for piece in shapely.get_parts(region & shapely.LineString(ends)):
                    if piece.length:
                        self.ink(shapely.get_coordinates(piece), pen)

    def text_width(self, string: str, height: float | None = None) -> float:
        return lettered(string)[1] * (height or self.text_height)

    def letter(
        self, string: str, origin: ArrayLike, height: float, angle: float = 0.0, slant: float = 0.0
    ) -> Record:
        """Ink one row from the start of its baseline, and describe it without recording it."""
        characters, width = lettered(string)
        axes = np.array([unit(angle), unit(angle + 90)]) * height
        sloped = np.array([[1, 0], [math.tan(math.radians(slant)), 1]]) @ axes
        charboxes = []
        for strokes in characters:
            for stroke in strokes:
                self.ink(stroke @ sloped + origin, height / 10)
            charboxes.append(enclosing_box(np.vstack(strokes) @ sloped + origin, angle))
        box = np.array([[0, 0], [width, 0], [width, 1], [0, 1]]) @ axes + origin
        return {"string": string, "box": box, "height": height, "angle": angle, "charboxes": charboxes}

    def text(
        self,
        string: str,
        at: ArrayLike,
        height: float | None = None,
        angle: float = 0.0,
        *,
        centred: bool = False,
        slant: float = 0.0,
    ) -> Record:
        """`at` is the start of the baseline or, if `centred`, the middle of the box."""
        height, origin = height or self.text_height, np.array(at, dtype=float)
        if centred:
            origin -= (unit(angle) * self.text_width(string, height) + unit(angle + 90) * height) / 2
        self.texts.append(self.letter(string, origin, height, angle, slant))
        return self.texts[-1]

    def truth(self) -> Record:
        """Plain data for JSON. A box is four corners, anticlockwise from the start of the baseline."""
        names = "width height standard units units_per_mm geometry hatches texts dimensions leaders"
        return {"format_version": 1} | {name: _plain(getattr(self, name)) for name in names.split()}


def _marks(points: np.ndarray, pattern: Sequence[float], closed: bool) -> list[np.ndarray]:
    """The pattern is stretched so that an open line begins and ends with its first mark."""
    along = np.concatenate([[0], np.hypot(*np.diff(points, axis=0).T).cumsum()])
    last = 0.0 if closed else pattern[0]
    repeats = max(round((along[-1] - last) / sum(pattern)), 1)
    stops = np.cumsum([0.0, *list(pattern) * repeats, last])
    stops *= along[-1] / stops[-1]
    marks = []
    for start, end in stops.reshape(-1, 2)[: -1 if closed else None]:
        at = [start, *along[(along > start) & (along < end)], end]
        marks.append(
            np.column_stack([np.interp(at, along, points[:, 0]), np.interp(at, along, points[:, 1])])
        )
    return marks


def _plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [_plain(item) for item in value]
    return round(float(value), 4) + 0.0 if isinstance(value, float | np.number) else value
