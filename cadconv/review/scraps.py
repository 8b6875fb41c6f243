"""The small strokes that belong to nothing."""

from __future__ import annotations

from collections.abc import Collection

import numpy as np
import shapely
from shapely.ops import substring

from cadconv.core.arrays import components
from cadconv.core.drawing import Drawing, Layer, Stroke
from cadconv.core.plane import Array
from cadconv.core.primitives import Arc, Fill
from cadconv.corrections.entities import track

SCRAP = 1.2
"""The most that one measures across, in character heights."""


def scraps_of(drawing: Drawing, hidden: Collection[str]) -> list[Stroke]:
    """Lettering, a hole, its centre mark, a rung between two lines and a link of an outline are none."""
    scan = drawing.scan
    shown = [s for s in drawing.strokes if s.layer not in hidden and s.layer is not Layer.DIRT]
    if not shown:
        return []
    tracks = np.array([shapely.LineString(track(s.shape)) for s in shown], object)
    bounds, lengths, tree = shapely.bounds(tracks), shapely.length(tracks), shapely.STRtree(tracks)
    chains = _chains(tracks, np.array([not isinstance(s.shape, Fill) for s in shown]), scan.stroke_width / 4)

    def across(numbers: Array) -> float:
        return float(np.hypot(*np.ptp(bounds[numbers].reshape(-1, 2), axis=0)))

    def is_meant(number: int) -> bool:
        shape = shown[number].shape
        if isinstance(shape, Arc) and shape.is_circle:
            return shape.radius > 1.5 * shape.width
        if isinstance(shape, Fill) or lengths[number] < 2 * scan.grain:
            return False
        ends = shapely.line_interpolate_point(tracks[number], [0, 1], normalized=True)
        middle = substring(tracks[number], 0.2, 0.8, normalized=True)
        place, other = tree.query([*ends, middle], "dwithin", [scan.grain, scan.grain, 0.0])
        is_held = np.isin([0, 1, 2], place[(other != number) & (lengths[other] > 0.4 * lengths[number])])
        return bool(is_held[:2].all() or is_held[2])

    small = np.flatnonzero(np.hypot(*(bounds[:, 2:] - bounds[:, :2]).T) <= SCRAP * scan.char_height)
    return [
        shown[number]
        for number in small.tolist()
        if shown[number].layer not in (Layer.TEXT, Layer.UNREAD)
        and across(chains == chains[number]) <= SCRAP * scan.char_height
        and not is_meant(number)
    ]


def _chains(tracks: Array, is_wire: Array, reach: float) -> Array:
    """A number for each, which those that are joined end to end share."""
    wires = np.flatnonzero(is_wire)
    ends = shapely.get_point(tracks[wires, None], [0, -1]).ravel()
    one, other = wires[shapely.STRtree(ends).query(ends, "dwithin", reach) // 2]
    return components(len(tracks), one, other)
