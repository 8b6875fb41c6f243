"""Move the geometry as little as will make it measure what its dimensions say."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

from cadconv.core.dimension import DimensionSet
from cadconv.core.drawing import Doubt, Drawing, Layer, Stroke
from cadconv.core.plane import Point
from cadconv.core.primitives import JOINED, Arc, Bar, Ellipse, Fill, Polyline
from cadconv.solve import following, freehand
from cadconv.solve.meeting import nearer_end, tip
from cadconv.solve.regularities import add_regularities
from cadconv.solve.sizes import Size, Sizes
from cadconv.solve.sketch import Sketch
from cadconv.solve.stated_arcs import with_stated_arcs
from cadconv.solve.system import Solution, Solver

PART = (Layer.GEOMETRY, Layer.HIDDEN, Layer.CENTER)
FARTHEST = 1.1
"""In grains, which makes about the width of a pen: the scan's own uncertainty."""
WILDEST = 4.0
"""A length that is so many times off its value was misread, or given an item's number, even in a sketch."""
NOT_REDRAWN = (
    "It could not be redrawn to its dimensions. If it is no sketch, leave out --geometry dimensions."
)
UNFIXED, MOST_NAMED = "No dimension fixes the corners or holes at", 6


def solve(drawing: Drawing, *, redraw: bool = False) -> Drawing:
    """With `redraw` the sizes hold however far things must move, as a sketch needs.

    That joins lines loosely, which can tie a crowded drawing into a knot that has no solution. Every
    stroke keeps its place in the list, even one that has shrunk away.
    """
    drawing = with_stated_arcs(drawing)
    solved = _solved(drawing, redraw=False)
    if not redraw:
        return solved
    redrawn = _solved(drawing, redraw=True)
    is_worse = sum(d.is_exact for d in redrawn.dimensions) < sum(d.is_exact for d in solved.dimensions)
    if is_worse or any(isinstance(s.shape, Arc) and s.shape.radius < 0 for s in redrawn.strokes):
        return replace(solved, notes=(*solved.notes, NOT_REDRAWN))
    return redrawn


def _solved(drawing: Drawing, redraw: bool) -> Drawing:
    grain, strokes = drawing.scan.grain, list(drawing.strokes)
    parts = {n: s.shape for n, s in enumerate(strokes) if s.layer in PART and not isinstance(s.shape, Fill)}
    if not parts:
        return drawing
    is_freehand = redraw and not freehand.is_ruled(drawing.dimensions)
    numbers, wires, reach = [*parts], [*parts.values()], freehand.FREEHAND * grain * is_freehand
    sketch = (
        Sketch(wires, reach, freehand.meant_square(drawing.dimensions, reach), freehand.KINK)
        if is_freehand
        else Sketch(wires)
    )
    lean = freehand.LEANING / 2 * is_freehand
    features = Sizes(sketch, max(reach, grain), drawing.scan.char_height, lean)
    sizes = {
        number: features.add(d.kind, d.figure, _size_of(d, redraw), is_diameter="Ø" in d.modifiers)
        for number, d in enumerate(drawing.dimensions)
        if d.measured is not None and not d.figure.radius
    }
    axes = {k for k, number in enumerate(numbers) if strokes[number].layer is Layer.CENTER}
    add_regularities(sketch, axes, max(reach, grain), lean)
    if not sketch.system.sums:
        return drawing
    limits = (math.inf, freehand.springs(sketch)) if redraw else (FARTHEST * grain, None)
    solver = Solver(sketch.system, *limits)
    solution = solver.solve()
    sketch.system.values = solution.values
    moved = _moved(drawing, dict(zip(numbers, range(len(numbers)), strict=True)), sketch, sizes, redraw)
    if is_freehand and sizes:
        edges = [k for k, number in enumerate(numbers) if strokes[number].layer is Layer.GEOMETRY]
        moved = _with_unfixed_named(moved, freehand.unfixed(sketch, edges, solver.play(solution)))
    return _with_findings(moved, drawing, sizes, solution, redraw)


def _with_unfixed_named(drawing: Drawing, unfixed: Sequence[Point]) -> Drawing:
    if not unfixed:
        return drawing
    factor = drawing.scale.factor
    places = ", ".join(f"({x * factor:.1f}, {y * factor:.1f})" for x, y in unfixed[:MOST_NAMED])
    more = f" and {len(unfixed) - MOST_NAMED} more" * (len(unfixed) > MOST_NAMED)
    return replace(drawing, notes=(*drawing.notes, f"{UNFIXED} {places}{more}."))


def _size_of(dimension: DimensionSet, redraw: bool) -> float | None:
    """In pixels or radians; None for one that may not move anything."""
    figure, nominal = dimension.figure, dimension.nominal
    if nominal is None:
        return None
    shorter, longer = sorted((nominal, dimension.measured or nominal))
    is_meant = dimension.is_clear and not (freehand.is_length(dimension) and longer > WILDEST * shorter)
    if dimension.status == "doubtful" and not dimension.is_confirmed and not (redraw and is_meant):
        return None
    return math.radians(nominal) if figure.vertex else nominal / (figure.value_per_pixel or math.nan)


def _moved(
    drawing: Drawing, wires: Mapping[int, int], sketch: Sketch, sizes: Mapping[int, Size], with_text: bool
) -> Drawing:
    """`wires` gives the sketch's number of each stroke that it has."""
    solved = {n: wire for n, k in wires.items() if (wire := sketch.wire(k))}
    before = [w for w in (sketch.wires[wires[n]] for n in solved) if isinstance(w, Bar | Arc)]
    if not before:
        return drawing
    move = following.nearest_wire(before, list(solved.values()), 4 * drawing.scan.grain)

    def stroke(number: int, old: Stroke) -> Stroke:
        if number in solved:
            return replace(old, shape=solved[number])
        if isinstance(old.shape, Polyline | Ellipse) and (ends := sketch.ends.get(wires.get(number, -1))):
            return replace(old, shape=following.between_ends(old.shape, *map(sketch.place, ends)))
        follows = old.layer in PART or (with_text and old.layer is Layer.UNREAD)
        return replace(old, shape=following.moved_shape(old.shape, move)) if follows else old

    dimensions = [
        following.with_figure(
            d,
            sizes[n].figure() if n in sizes and sizes[n].is_tied else following.moved_figure(d.figure, move),
            with_text=with_text,
        )
        for n, d in enumerate(drawing.dimensions)
    ]
    strokes = tuple(stroke(*item) for item in enumerate(drawing.strokes))
    moved = replace(
        following.with_patterns_moved(drawing, move), strokes=strokes, dimensions=tuple(dimensions)
    )
    if not with_text:
        return moved
    dimensions = [freehand.ruled(d, drawing.scan.stroke_width) for d in dimensions]
    boxes = {old.box: new.box for old, new in zip(drawing.dimensions, dimensions, strict=True)}
    return replace(
        moved,
        dimensions=tuple(dimensions),
        requirements=tuple(following.moved_requirement(each, move) for each in drawing.requirements),
        texts=tuple(following.moved_text(text, move) for text in drawing.texts),
        doubts=tuple(
            replace(d, box=boxes.get(d.box) or following.moved_box(d.box, move)) for d in drawing.doubts
        ),
    )


def _with_findings(
    drawing: Drawing, drawn: Drawing, sizes: Mapping[int, Size], solution: Solution, redraw: bool
) -> Drawing:
    of_equations = {size.equation: drawing.dimensions[number] for number, size in sizes.items()}
    dimensions, doubts = [], list(drawing.doubts)
    for number, dimension in enumerate(drawing.dimensions):
        size = sizes.get(number)
        if size is None or size.equation is None:
            why = "it is in doubt" if dimension.status == "doubtful" else "it is an arc's length"
        elif solution.is_met[size.equation]:
            why = "" if size.is_on_geometry else "no corner, edge or circle was found where it ends"
        elif others := [of_equations[row] for row in solution.conflicts.get(size.equation, ())]:
            why = f"it does not add up with {', '.join(other.text for other in others)}"
            if not dimension.is_confirmed:
                doubts.append(Doubt("dimension", dimension.box, why, 0.6, dimension.text, dimension.measured))
        elif size.equation in solution.conflicts:
            why = "it contradicts the lines that are level, tangent or joined there"
        else:
            why = "the geometry would have to move by more than a pen's width"
        dimensions.append(replace(dimension, is_exact=not why, why_inexact=why))
    notes = [_tally(dimensions)] if dimensions else []
    if redraw and any(size.equation is not None for size in sizes.values()):
        farthest = max(moves(drawn, drawing), key=lambda pair: math.dist(*pair), default=((0, 0), (0, 0)))
        length = math.dist(*farthest) * drawing.scale.factor
        notes.append(f"Redrawn to its dimensions: lines moved by up to {length:.3g} {drawing.scale.units}.")
    return replace(
        drawing, dimensions=tuple(dimensions), doubts=tuple(doubts), notes=(*drawing.notes, *notes)
    )


def _tally(dimensions: Sequence[DimensionSet]) -> str:
    return f"The geometry is exact to {sum(d.is_exact for d in dimensions)} of {len(dimensions)} dimensions."


def moves(drawn: Drawing, solved: Drawing) -> list[tuple[Sequence[float], Sequence[float]]]:
    """From where to where the ends of each line and arc went."""
    pairs: list[tuple[Sequence[float], Sequence[float]]] = []
    for old, new in ((a.shape, b.shape) for a, b in zip(drawn.strokes, solved.strokes, strict=True)):
        if isinstance(old, Bar | Arc) and isinstance(new, Bar | Arc):
            is_turned = type(old) is not type(new) and nearer_end(new, old.start)  # a bar that was bent
            pairs += [(old.start, tip(new, int(is_turned))), (old.end, tip(new, 1 - is_turned))]
    return [pair for pair in pairs if math.dist(*pair) > JOINED]
