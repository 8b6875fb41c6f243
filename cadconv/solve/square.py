"""Turn measured strokes into the geometry that a drafter meant."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import compress

import numpy as np

from cadconv.core.drawing import Stroke
from cadconv.core.primitives import Arc, Bar, Fill, Polyline
from cadconv.core.scan import Scan
from cadconv.solve.bends import bent
from cadconv.solve.curves import Curves, free_curves, round_curves
from cadconv.solve.fillets import round_corners
from cadconv.solve.joints import joined
from cadconv.solve.meeting import Plain, WireIndex, nearest, neighbours, tip
from cadconv.solve.merge import merged
from cadconv.solve.relations import align_bars, relate_arcs
from cadconv.solve.scraps import SCRAP, as_band, as_disc, drawn_by, is_rimmed, without_dust
from cadconv.solve.seams import without_seams
from cadconv.solve.wear import longest_dropout, mended
from cadconv.vectorize.pens import pen_widths, thickest_pen


def square_up(strokes: Sequence[Stroke], scan: Scan) -> list[Stroke]:
    """Whole wires in exact relations, whose ends meet, in the sheet's few pens."""
    stroke = scan.grain
    plain, rest = _sorted_out(without_dust(strokes, scan), stroke)
    plain = _whole(plain, scan, 0.0)
    if dropout := longest_dropout(plain, scan):
        plain = _whole([mended(each, scan) for each in plain], scan, dropout)
    plain = _without_scraps(plain, plain, scan)
    wires = bent(_wires(plain), scan)
    plain += [plain[number] for number in round_corners(wires, neighbours(wires, stroke), scan)]
    align_bars(wires, stroke)
    near = neighbours(wires, stroke)
    near = near if dropout else _touching(wires, near, scan)
    placed = joined(wires, near, relate_arcs(wires, near, stroke))
    plain = [
        replace(each, shape=wire)
        for each, wire in zip(plain, placed, strict=True)
        if wire and not _has_shrunk_away(wire, each.shape.length)
    ]
    plain = _without_scraps(plain, plain, scan, 2 * SCRAP)  # a tangent arc may have run over one
    plain, ovals = _with_curves(plain, round_curves, scan)
    plain = [replace(plain[number], shape=wire) for number, wire in without_seams(_wires(plain), scan)]
    plain, splines = _with_curves(plain, free_curves, scan)
    done = [*plain, *ovals, *splines]
    return _in_pens([*done, *_without_scraps(rest, done, scan, 2 * SCRAP)])


def _whole(plain: Sequence[Stroke], scan: Scan, dropout: float) -> list[Stroke]:
    whole = merged(_wires(plain), [(s.layer, s.linetype) for s in plain], scan, dropout)
    return [replace(plain[number], shape=wire) for number, wire in whole.items()]


def _touching(wires: Sequence[Plain], near: dict[int, list[int]], scan: Scan) -> dict[int, list[int]]:
    """Without the neighbours that a slit of paper parts from an arc's end."""
    pairs = [(end, other) for end in near if isinstance(wires[end // 2], Arc) for other in near[end]]
    tips = [tip(wires[end // 2], end % 2) for end, _ in pairs]
    ways = np.reshape(
        [(at, nearest(wires[n], at)) for at, (_, n) in zip(tips, pairs, strict=True)], (-1, 2, 2)
    )
    darkness = scan.sample(np.linspace(ways[:, 0], ways[:, 1], 12)).min(axis=0)
    parted = set(compress(pairs, darkness < 0.5))
    return {end: [other for other in others if (end, other) not in parted] for end, others in near.items()}


def _has_shrunk_away(wire: Plain, length: float) -> bool:
    """Whether joining its ends has left nothing of a scrap at a sharp corner."""
    return wire.length < min(0.45 * wire.width, length / 2)


def _wires(strokes: Sequence[Stroke]) -> list[Plain]:
    return [s.shape for s in strokes if isinstance(s.shape, Bar | Arc)]


def _sorted_out(strokes: Sequence[Stroke], stroke: float) -> tuple[list[Stroke], list[Stroke]]:
    """The bars and arcs, and all the rest."""
    wires = _wires(strokes)
    pen = thickest_pen(np.array([w.width for w in wires]), np.array([w.length for w in wires]), stroke)
    plain, rest, index = [], [], WireIndex(wires)
    for each in strokes:
        shape = each.shape
        if isinstance(shape, Polyline) and len(shape.points) == 2:
            shape = Bar(shape.start, shape.end, shape.width)
        if isinstance(shape, Fill) and (disc := as_disc(shape, stroke, pen)) and not is_rimmed(shape, index):
            plain.append(replace(each, shape=disc[0]))
            rest.append(replace(each, shape=disc[1]))
        elif not isinstance(shape, Bar | Arc):
            rest.append(each)
        elif not each.linetype and (band := as_band(shape, pen)):
            rest.append(replace(each, shape=band))
        elif shape.length > 0.1 * stroke and shape.width > 0:
            plain.append(replace(each, shape=shape))
    return plain, rest


def _without_scraps(
    strokes: Sequence[Stroke], over: Sequence[Stroke], scan: Scan, longest: float = SCRAP
) -> list[Stroke]:
    """Those of the strokes that the ones `over` them do not draw already."""
    small = [n for n, s in enumerate(strokes) if s.shape.length < longest * scan.grain]
    wires = [s.shape for s in over if not s.linetype and not isinstance(s.shape, Fill)]
    drawn = drawn_by(wires, [strokes[n].shape for n in small], scan)
    scraps = {number for number, is_drawn in zip(small, drawn, strict=True) if is_drawn}
    return [s for number, s in enumerate(strokes) if number not in scraps]


def _with_curves(
    plain: Sequence[Stroke], find: Callable[[Sequence[Plain], Scan], Curves], scan: Scan
) -> tuple[list[Stroke], list[Stroke]]:
    """The wires that are left, and the curves that stand for the others."""
    left, found = dict(enumerate(plain)), []
    for numbers, curve in find(_wires(plain), scan).items():
        if len({(plain[n].layer, plain[n].linetype) for n in numbers}) == 1:
            found += [replace(plain[numbers[0]], shape=wire) for wire in curve]
            for number in numbers:
                del left[number]
    return _without_scraps([*left.values()], found, scan, math.inf) if found else list(plain), found


def _in_pens(strokes: Sequence[Stroke]) -> list[Stroke]:
    drawn = [(s, s.shape) for s in strokes if not isinstance(s.shape, Fill)]
    widths = pen_widths(np.array([w.width for _, w in drawn]), np.array([w.length for _, w in drawn]))
    penned = (
        replace(s, shape=replace(w, width=pen)) for (s, w), pen in zip(drawn, widths.tolist(), strict=True)
    )
    return [*dict.fromkeys(penned), *(s for s in strokes if isinstance(s.shape, Fill))]
