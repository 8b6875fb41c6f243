"""Relations that a drafter means wherever the ink shows them. They yield to the dimensions."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from itertools import pairwise

import numpy as np

from cadconv.core.arrays import nearest
from cadconv.core.index import close_points
from cadconv.solve.sketch import EXACTLY, QUARTER, Node, Sketch
from cadconv.solve.system import FIXED, JOINT, LIKELY, REGULAR, Direction, Term

SAME = 0.6
"""In grains: places that are so close are meant to be one."""
SAME_VIEW = 150
"""In grains: lines that are in line, but further apart, are not held so."""
ALIKE = 1.3
"""Sketched radii that differ by less than this factor are meant to be one."""
SET_SQUARE = math.pi / 12


def add_regularities(sketch: Sketch, axes: Collection[int], grain: float, lean: float) -> None:
    """`axes` are the numbers of the centre lines. A row of holes that slopes by less than `lean` is level."""
    error = SAME * grain
    _concentric(sketch, error)
    _parallel(sketch)
    spokes = _on_axes(sketch, axes, error)
    for alike in _equal_radii(sketch):
        centres = [sketch.circles[number].centre for number in alike]
        _evenly_spaced(sketch, centres, error, lean)
        _evenly_round(sketch, [spokes[centre] for centre in centres if centre in spokes], error)
    if lean:
        _alike_arcs(sketch)
    for axis in 0, 1:
        edges = _edges(sketch, axis)
        _in_line(sketch, edges, SAME_VIEW * grain, error * bool(lean), lean)
        _symmetric(sketch, edges, axes, axis, error)


def _same(sketch: Sketch, one: int, other: int, rank: int = REGULAR) -> None:
    sketch.system.require([Term(1, one), Term(-1, other)], rank=rank)


def _concentric(sketch: Sketch, error: float) -> None:
    """Each arc takes the centre of a longer one."""
    numbers = sorted(sketch.circles, key=lambda number: -sketch.wires[number].length)
    centres = [sketch.circles[number].centre for number in numbers]
    places = np.reshape([sketch.place(centre) for centre in centres], (-1, 2))
    longest = {number: first for first, number in close_points(places, error)[::-1].tolist()}
    for number, first in sorted(longest.items()):
        rank = JOINT if math.dist(places[first], places[number]) < EXACTLY else REGULAR
        for axis in 0, 1:
            _same(sketch, centres[first][axis], centres[number][axis], rank)


def _parallel(sketch: Sketch) -> None:
    system, last = sketch.system, dict[int, Direction]()
    for number, line in sketch.lines.items():
        if line.direction.variable != FIXED:
            angle, lever = system.angle(line.direction) % math.pi, sketch.wires[number].length
            if abs(math.remainder(angle, SET_SQUARE)) < 100 * EXACTLY:
                system.require_angle(
                    Direction(), line.direction, round(angle / SET_SQUARE) * SET_SQUARE, lever, REGULAR
                )
            elif (key := round(angle / EXACTLY)) in last:
                system.require_angle(last[key], line.direction, 0.0, lever, REGULAR)
            last[round(angle / EXACTLY)] = line.direction


def _on_axes(sketch: Sketch, axes: Collection[int], error: float) -> dict[Node, tuple[int, Direction]]:
    """Centres lie on their centre lines. Returns those on pitch circles, with the circle and its heading."""
    centres = [circle.centre for n, circle in sketch.circles.items() if n not in axes or not circle.ends]
    pitched = {}
    for centre, number in sketch.wires_through(centres, error):
        if number in axes:
            heading = sketch.put_on(centre, number, REGULAR)
            if number in sketch.circles:
                pitched[centre] = number, heading
    return pitched


def _equal_radii(sketch: Sketch) -> Iterator[list[int]]:
    """Those that squaring up has made equal stay so. Yields each set of whole circles."""
    sets = defaultdict(list)
    for number in sketch.circles:
        sets[round(sketch.system.values[sketch.circles[number].radius], 3)].append(number)
    for numbers in sets.values():
        for one, other in pairwise(numbers):
            _same(sketch, sketch.circles[one].radius, sketch.circles[other].radius)
        yield [number for number in numbers if not sketch.circles[number].ends]


def _alike_arcs(sketch: Sketch) -> None:
    """In a sketch, corners that are rounded about alike are meant to be so exactly."""
    values = sketch.system.values
    radii = [circle.radius for n, circle in sketch.circles.items() if circle.ends and not sketch.is_loose(n)]
    for one, other in pairwise(sorted(radii, key=values.__getitem__)):
        if values[other] < ALIKE * values[one]:
            _same(sketch, one, other)


def _evenly_spaced(sketch: Sketch, centres: Sequence[Node], error: float, lean: float) -> None:
    """Equal holes in level and plumb rows."""
    values = sketch.system.values
    for axis in 0, 1:
        rows: list[list[Node]] = []
        for centre in sorted(centres, key=lambda centre: values[centre[1 - axis]]):
            apart = np.subtract(sketch.place(centre), sketch.place(rows[-1][0])) if rows else None
            if apart is not None and apart[1 - axis] < error + lean * abs(apart[axis]):
                _same(sketch, rows[-1][-1][1 - axis], centre[1 - axis], LIKELY)
                rows[-1].append(centre)
            else:
                rows.append([centre])
        for row in rows:
            _equal_steps(sketch, sorted((centre[axis] for centre in row), key=values.__getitem__), 1.0, error)


def _evenly_round(sketch: Sketch, spokes: Sequence[tuple[int, Direction]], error: float) -> None:
    """Equal holes that divide a pitch circle."""
    system = sketch.system
    for number in dict.fromkeys(number for number, _ in spokes):
        headings = sorted((h for n, h in spokes if n == number), key=system.angle)
        radius, step = system.values[sketch.circles[number].radius], math.tau / len(headings)
        if all(abs(system.angle(b) - system.angle(a) - step) * radius < error for a, b in pairwise(headings)):
            for one, other in pairwise(headings):
                system.require_angle(one, other, step, radius, LIKELY)
        else:
            _equal_steps(sketch, [heading.variable for heading in headings], radius, error)


def _equal_steps(sketch: Sketch, variables: Sequence[int], lever: float, error: float) -> None:
    for first, middle, last in zip(variables, variables[1:], variables[2:], strict=False):
        terms = [Term(lever, first), Term(-2 * lever, middle), Term(lever, last)]
        if abs(sketch.system.value_of(terms)) < error:
            sketch.system.require(terms, rank=LIKELY)


Edge = tuple[float, float, float, int, int]
"""Where a plumb or level line stands, from where to where it runs, that variable, and the wire's number."""


def _edges(sketch: Sketch, axis: int) -> list[Edge]:
    """The lines on which this coordinate is constant, in order."""
    edges = []
    for number, line in sketch.lines.items():
        if line.direction.variable == FIXED and round(line.direction.phase / QUARTER) % 2 != axis:
            low, high = sorted(sketch.place(node)[1 - axis] for node in (line.start, line.end))
            edges.append((round(sketch.place(line.start)[axis], 4), low, high, line.start[axis], number))
    return sorted(edges)


def _in_line(sketch: Sketch, edges: Sequence[Edge], farthest: float, error: float, lean: float) -> None:
    """In a sketch they may miss each other by the `error`, and by the share `lean` of their gap."""
    for (place, low, high, one, _), (its_place, its_low, its_high, other, _) in pairwise(edges):
        gap = max(its_low - high, low - its_high)
        if place == its_place:
            is_in_line = its_low - high < farthest
        else:
            is_in_line = 0 < gap < farthest and its_place - place < error + lean * gap
        if is_in_line:
            _same(sketch, one, other, LIKELY)


def _symmetric(sketch: Sketch, edges: Sequence[Edge], axes: Collection[int], axis: int, error: float) -> None:
    """Lines that face each other across a centre line, and holes of one size that do."""
    values = sketch.system.values
    lines = [(place, low, high, 0.0, variable) for place, low, high, variable, n in edges if n not in axes]
    holes = [
        (values[c.centre[axis]], *[values[c.centre[1 - axis]]] * 2, values[c.radius], c.centre[axis])
        for c in sketch.circles.values()
        if not c.ends
    ]
    table = np.reshape([*lines, *holes], (-1, 5))
    places, slack = table[:, :4] / (1, 8, 8, 1), error * math.sqrt(2)
    for middle, low, high, variable, _ in (edge for edge in edges if edge[4] in axes):
        beside = np.flatnonzero((table[:, 0] > middle + error) & (table[:, 1] < high) & (table[:, 2] > low))
        twins = nearest(places[beside] * (-1, 1, 1, 1) + (2 * middle, 0, 0, 0), places, slack)
        for one, twin in table[[beside[twins >= 0], twins[twins >= 0]], 4].T.astype(int).tolist():
            sketch.system.require([Term(1, one), Term(1, twin), Term(-2, variable)], rank=LIKELY)
