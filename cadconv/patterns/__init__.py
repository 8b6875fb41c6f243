"""Dashed lines, hatches and multi-part symbols."""

from collections.abc import Sequence
from dataclasses import dataclass

from cadconv.core.drawing import Stroke
from cadconv.core.patterns import Hatch, Symbol
from cadconv.core.plane import Point
from cadconv.core.scan import Scan
from cadconv.core.text import Textbox
from cadconv.graph import PrimitiveGraph
from cadconv.patterns.alternation import dashed_between
from cadconv.patterns.hatches import around_text, hatches_of
from cadconv.patterns.lattices import find_lattices
from cadconv.patterns.linetypes import find_broken_lines
from cadconv.patterns.marks import Marks
from cadconv.patterns.rulings import find_ruled
from cadconv.patterns.symbols import Squaring, find_symbols
from cadconv.patterns.walls import Walls


@dataclass(frozen=True)
class Patterns:
    """What stands for many strokes each."""

    broken_lines: tuple[Stroke, ...] = ()
    hatches: tuple[Hatch, ...] = ()
    symbols: tuple[Symbol, ...] = ()


def find_patterns(graph: PrimitiveGraph, scan: Scan) -> Patterns:
    """Before text is read: claim what is surely a dashed line or a hatch."""
    marks = Marks(graph, scan)
    walls = Walls(marks)
    lattices = find_lattices(marks, walls)
    broken_lines = find_broken_lines(marks)
    walls.add_broken_lines(broken_lines)
    ruled = find_ruled(marks, walls)
    dashed, broken_lines = dashed_between(marks, ruled, broken_lines)
    return Patterns(tuple(broken_lines), tuple(hatches_of([*ruled, *dashed, *lattices])))


def finish_patterns(
    found: Patterns,
    graph: PrimitiveGraph,
    scan: Scan,
    texts: Sequence[Textbox],
    square_up: Squaring,
    measured: Sequence[Point] = (),
) -> Patterns:
    """Once text and dimensions have their strokes: the rest, and the gaps that hatches leave around text."""
    marks = Marks(graph, scan)
    broken_lines = find_broken_lines(marks, found.broken_lines, bold=True)
    hatches = around_text(found.hatches, [text.box for text in texts], scan)
    return Patterns(tuple(broken_lines), tuple(hatches), tuple(find_symbols(marks, square_up, measured)))
