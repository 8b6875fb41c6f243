"""Hatches in which every second line is dashed, as for bronze and reinforced concrete."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely

from cadconv.core.drawing import Stroke
from cadconv.core.patterns import Ruling
from cadconv.core.plane import Array, point
from cadconv.graph import Owner
from cadconv.patterns.chains import alike_pens
from cadconv.patterns.course import Course
from cadconv.patterns.families import parallel
from cadconv.patterns.hatches import Patch, claim_scraps, is_inked
from cadconv.patterns.marks import Marks

FEWEST_DASHES = 3
"""Whole ones, which the region's edge does not cut."""


def dashed_between(
    marks: Marks, patches: Sequence[Patch], broken_lines: Sequence[Stroke]
) -> tuple[list[Patch], list[Stroke]]:
    """Claim the dashes midway between a patch's lines. Returns their patches and the other broken lines."""
    found, lines = [], list(broken_lines)
    for patch in patches:
        near = marks.near(patch.region.bounds, free=False)
        near = near[marks.is_bar[near] & parallel(marks, near, patch.ruling.angle)]
        near = near[alike_pens(marks.width[near], patch.pen) & _is_midway(patch, marks.points[near])]
        dashes = [i for i in near.tolist() if marks.graph.owner(i) in (None, Owner.LINETYPE)]
        if len(dashes) >= FEWEST_DASHES and (ruling := _ruling(marks, patch, np.array(dashes))):
            marks.graph.release(dashes)
            marks.graph.claim(dashes, Owner.HATCH)
            found.append(replace(patch, ruling=ruling))
            claim_scraps(marks, found[-1])
            tracks = np.array([line.shape.sample(line.shape.length / 1.5) for line in lines]).reshape(
                -1, 3, 2
            )
            lines = [line for line, taken in zip(lines, _is_midway(patch, tracks), strict=True) if not taken]
    return found, lines


def _is_midway(patch: Patch, tracks: Array) -> Array:
    """Whether wires, each as its start, middle and end, lie in the patch and half-way between its lines."""
    ruling = patch.ruling
    aside = Course(np.array(ruling.origin), ruling.angle).local(tracks)[1]
    is_midway: Array = np.abs(aside % ruling.spacing - ruling.spacing / 2).max(axis=1, initial=0) < patch.pen
    if is_midway.any():
        is_midway &= shapely.contains_xy(patch.region.buffer(2 * patch.pen), *tracks.T).all(axis=0)
    return is_midway


def _ruling(marks: Marks, patch: Patch, dashes: Array) -> Ruling | None:
    """The dashed ruling that puts a dash on each of these and none on bare paper."""
    course, spacing = Course(np.array(patch.ruling.origin), patch.ruling.angle), patch.ruling.spacing
    whole = dashes[marks.tips(dashes).all(axis=1)]
    if len(whole) < FEWEST_DASHES:
        return None
    length = float(np.median(marks.length[whole]))
    along, aside = course.local(marks.points[whole[np.abs(marks.length[whole] - length) < patch.pen], 1])
    rows = np.floor(aside / spacing)
    order = np.lexsort((along, rows))
    steps, row_steps = np.diff(along[order]), np.diff(rows[order])
    period = _period(marks, course, dashes, spacing, length)
    if period is None or not (row_steps == 1).any():
        return None
    stagger = (
        float(np.angle(np.exp(1j * math.tau * steps[row_steps == 1] / period).sum())) * period / math.tau
    )
    counts = np.round((along - along[0] - (rows - rows[0]) * stagger) / period)
    design = np.column_stack([counts, rows - rows[0], np.ones(len(rows))])
    guess = np.array([period, stagger, along[0]])
    period, stagger, first = (guess + np.linalg.lstsq(design, along - design @ guess, rcond=None)[0]).tolist()
    if np.median(np.abs(design @ (period, stagger, first) - along)) > patch.pen or period <= length:
        return None
    origin = course.place(np.array(first - length / 2), (rows[0] + 0.5) * spacing)
    ruling = Ruling(course.angle, spacing, point(origin), (length, period - length), stagger)
    return ruling if is_inked(marks.scan, ruling, patch.region) else None


def _period(marks: Marks, course: Course, dashes: Array, spacing: float, length: float) -> float | None:
    """A dash and the usual gap, which shows beside cut dashes too."""
    along, aside = course.local(marks.points[dashes, 1])
    rows, half = np.floor(aside / spacing), marks.length[dashes] / 2
    order = np.lexsort((along, rows))
    gaps = ((along - half)[order][1:] - (along + half)[order][:-1])[np.diff(rows[order]) == 0]
    return length + float(np.median(gaps)) if len(gaps) else None
