"""Filled arrowheads, which are wedges in the width profile of a wire.

swelling  a stretch of a wire where ink lies on both sides beyond its pen
excess    half the ink's width less half the pen's, at each place along the wire
"""

from __future__ import annotations

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from cadconv.dimensions.sheet import Sheet, runs
from cadconv.graph import Owner
from cadconv.model.dimension import Arrowhead
from cadconv.model.plane import Array, point
from cadconv.model.primitives import Arc, Bar, Fill
from cadconv.model.sampling import ink_depths

# In character heights.
SHORTEST_WIRE = 0.35
LONGEST_LETTER_STROKE = 1.15
"""A leader beside its text may have been read as a dash."""
PROBE_STEP = 1 / 12
SWELLING = (0.2, 3.0)
HEAD_LENGTH = (0.35, 2.6)
PROFILE_REACH, PROFILE_SIDE = 1.8, 0.5

PROFILE_PLACES, PROFILE_DEPTH = 91, 11
"""Samples along the wire, and to each side of it."""
WIDEST_SIDE = 7
"""In pens."""
BREADTH = (0.13, 0.9)
"""A head's width over its length."""
LEAST_EXCESS = 0.3
"""At the base, in pens."""
WORST_MISFIT = 0.22
"""Between the excess and the wedge, as a share of the excess at the base."""
LEAST_EVEN = 0.6
"""The share of a head along which no other ink leans on one side of it."""
BLUNT = 0.35
"""The excess that a head drawn by hand may keep at its tip, as a share of that at its base."""
BATCH = 256
PROBES_AT_ONCE = 200_000

X, Y, HEADING, CURVATURE, LENGTH, PEN, NUMBER = range(7)
"""A track is a row of these: a bar or an arc by its middle."""


def filled_heads(sheet: Sheet) -> list[tuple[Arrowhead, int]]:
    """Each head with the number of the primitive that it was seen on."""
    tracks = _tracks(sheet)
    load = np.cumsum(tracks[:, LENGTH] + 2 * sheet.height) / (PROBE_STEP * sheet.height)
    parts = np.split(tracks, np.flatnonzero(np.diff(load // PROBES_AT_ONCE)) + 1)
    swellings = np.vstack([_swellings(part, sheet) for part in parts])
    return [
        head for at in range(0, len(swellings), BATCH) for head in _fit(swellings[at : at + BATCH], sheet)
    ]


def _tracks(sheet: Sheet) -> Array:
    rows: list[tuple[float, ...]] = []
    height = sheet.height
    for number, shape in enumerate(sheet.graph.primitives):
        owner, length = sheet.graph.owner(number), shape.length
        shortest = LONGEST_LETTER_STROKE if owner is Owner.TEXT else SHORTEST_WIRE
        if owner in (Owner.HATCH, Owner.REPLACED) or length < shortest * height:
            continue
        pen = shape.width if length > 3 * height else min(shape.width, sheet.pen)
        if isinstance(shape, Bar):
            (x0, y0), (x1, y1) = shape.start, shape.end
            rows.append(((x0 + x1) / 2, (y0 + y1) / 2, shape.angle, 0.0, length, pen, number))
        elif isinstance(shape, Arc) and shape.radius > 1.2 * height:
            middle = shape.start_angle + shape.sweep / 2
            rows.append((*shape.at(middle), middle + math.pi / 2, 1 / shape.radius, length, pen, number))
        elif isinstance(shape, Fill) and length < HEAD_LENGTH[1] * height:
            outline = shape.sample(1.0)
            dx, dy = (outline - outline.mean(axis=0)).T
            angle = math.atan2(2 * dx @ dy, dx @ dx - dy @ dy) / 2
            rows.append((*outline.mean(axis=0), angle, 0.0, length, sheet.pen, number))
    return np.array(rows).reshape(-1, 7)


def _moved(tracks: Array, along: Array) -> tuple[Array, Array]:
    """The points and headings at distances from the tracks' middles; the shapes must broadcast."""
    bend = tracks[..., CURVATURE] * along
    chord, heading = along * np.sinc(bend / math.tau), tracks[..., HEADING] + bend / 2
    points = tracks[..., :2] + chord[..., None] * np.stack([np.cos(heading), np.sin(heading)], axis=-1)
    return points, heading + bend / 2


def _left_of(headings: Array) -> Array:
    return np.stack([-np.sin(headings), np.cos(headings)], axis=-1)


def _swellings(tracks: Array, sheet: Sheet) -> Array:
    """Tracks centred on each swelling. A wire may end at the base of its head, so the probes run on."""
    step = PROBE_STEP * sheet.height
    counts = ((tracks[:, LENGTH] + 2 * sheet.height) / step).astype(int)
    owner = np.repeat(np.arange(len(tracks)), counts)
    index = np.arange(len(owner)) - (np.cumsum(counts) - counts)[owner]
    along = (index - counts[owner] / 2) * step
    points, headings = _moved(tracks[owner], along)
    offsets = _left_of(headings) * (tracks[owner, PEN, None] / 2 + 0.2 * sheet.pen)
    wide = (sheet.scan.sample(points + offsets) > 0.5) & (index > 0)
    wide[wide] = sheet.scan.sample(points[wide] - offsets[wide]) > 0.5
    first, stop = runs(wide).T
    keep = ((stop - first) * PROBE_STEP >= SWELLING[0]) & ((stop - first) * PROBE_STEP <= SWELLING[1])
    middle = (first + stop - 1)[keep] // 2
    found = tracks[owner[middle]]
    found[:, :2], found[:, HEADING] = points[middle], headings[middle]
    return found


def _profiles(swellings: Array, sheet: Sheet) -> tuple[Array, Array, Array]:
    """About each swelling: the excess; where no wire crosses; and where the ink lies evenly on the track."""
    along = np.linspace(-1, 1, PROFILE_PLACES) * PROFILE_REACH * sheet.height
    points, headings = _moved(swellings[:, None], along)
    side = min(PROFILE_SIDE * sheet.height, WIDEST_SIDE * sheet.pen)
    scan, places = sheet.scan, (points.reshape(-1, 2), _left_of(headings).reshape(-1, 2))
    depths = ink_depths(scan.darkness, scan.sheet_to_image, *places, side / PROFILE_DEPTH, PROFILE_DEPTH)
    left, right = depths.T.reshape(2, *headings.shape)
    half = np.minimum((left + right) / 2, np.minimum(left, right) + 0.3 * sheet.pen)
    crossed = np.minimum(left, right) > 0.9 * side
    crossed |= np.roll(crossed, 1, axis=1) | np.roll(crossed, -1, axis=1)
    even = (np.abs(left - right) < 0.4 * sheet.pen + 0.25 * half) & (half > 0.15 * sheet.pen)
    return np.maximum(half - swellings[:, PEN, None] / 2, 0), ~crossed, even


@cache
def _ramps() -> tuple[Array, Array, Array, Array, Array]:
    """Wedges that point forward over a profile's middle: bases, lengths, bluntness, shapes and extents."""
    middle, places = PROFILE_PLACES // 2, np.arange(PROFILE_PLACES)
    lengths = np.unique(np.geomspace(5, 56, 16).round())
    starts = [(b, n) for n in lengths for b in range(3, middle + 1) if b + n >= middle]
    base, length, blunt = np.array([(*start, blunt) for blunt in (0.0, BLUNT) for start in starts]).T
    progress = (places - base[:, None]) / length[:, None]
    ramps = (1 - (1 - blunt[:, None]) * progress) * ((progress >= 0) & (progress <= 1))
    return base, length, blunt > 0, ramps, ((progress >= 0) & (progress <= 1.15)).astype(float)


def _fit(swellings: Array, sheet: Sheet) -> list[tuple[Arrowhead, int]]:
    """Both ways. Behind a head's base the ink drops to the tail, unless an equal head backs onto it."""
    excess, trusted, even = _profiles(swellings, sheet)
    step = 2 * PROFILE_REACH * sheet.height / (PROFILE_PLACES - 1)
    fits = {
        way: _wedges(excess[:, ::way], trusted[:, ::way], even[:, ::way], swellings[:, PEN], step)
        for way in (1, -1)
    }
    heads = []
    for way, fit in fits.items():
        other, size = fits[-way], fit.length / sheet.height
        has_twin = other.is_good & (np.abs(other.area - fit.area) < 0.25 * (other.area + fit.area))
        has_twin &= fit.base + other.base > -0.2 * fit.length
        is_alone = fit.has_tail & ~(other.is_good & (other.area > fit.area))
        good = fit.is_good & (has_twin | is_alone) & (size > HEAD_LENGTH[0]) & (size < HEAD_LENGTH[1])
        tips, _ = _moved(swellings, way * (fit.base + fit.length))
        _, headings = _moved(swellings, way * (fit.base + fit.length / 2))
        for i in np.flatnonzero(good):
            angle = float(headings[i]) + (math.pi if way < 0 else 0.0)
            head = Arrowhead(point(tips[i]), angle, float(fit.length[i]), float(fit.width[i]))
            heads.append((head, int(swellings[i, NUMBER])))
    return heads


class _Wedges(NamedTuple):
    """The forward wedge that fits each profile best."""

    base: Array
    length: Array
    width: Array
    area: Array
    """Of its excess."""
    is_good: Array
    has_tail: Array


def _wedges(excess: Array, trusted: Array, even: Array, pens: Array, step: float) -> _Wedges:
    bases, lengths, is_blunt, ramps, extents = _ramps()
    rows, weight = np.arange(len(excess)), trusted.astype(float)
    seen = excess * weight
    rises = seen @ ramps.T / np.maximum(weight @ (ramps**2).T, 1e-9)
    explained, energy = rises * (seen @ ramps.T), seen**2 @ extents.T
    best = (explained - 4 * (energy - explained)).argmax(axis=1)
    rise, misfit, extent = rises[rows, best], (energy - explained)[rows, best], extents[best] * weight
    count = np.maximum(extent.sum(axis=1), 1)
    level_misfit = energy[rows, best] - (seen * extent).sum(axis=1) ** 2 / count
    width = 2 * rise + pens
    under_the_tail = pens / np.maximum(2 * rise, 1e-9)
    length = lengths[best] * step * (1 + under_the_tail / (1 - BLUNT * is_blunt[best]))
    good = (rise > LEAST_EXCESS * pens) & (misfit < count * (WORST_MISFIT * rise) ** 2)
    good &= (misfit < 0.55 * level_misfit) & (count > 0.55 * lengths[best])
    good &= (width > BREADTH[0] * length) & (width < BREADTH[1] * length)
    good &= (even * extent).sum(axis=1) > LEAST_EVEN * count
    behind = bases[best, None] - np.arange(PROFILE_PLACES)
    is_near = (behind > 0) & (behind * step < 0.5 * length[:, None])
    has_tail = (is_near & (excess < 0.3 * rise[:, None])).any(axis=1)
    base = (bases[best] - 0.5 - PROFILE_PLACES // 2) * step
    return _Wedges(base, length, width, rise * lengths[best], good, has_tail)
