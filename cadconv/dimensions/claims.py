"""Take from the graph the primitives that dimensions and leaders now draw."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from cadconv.core.axis import Axis
from cadconv.core.dimension import Figure, Leader
from cadconv.core.primitives import Bar, Primitive
from cadconv.core.text import Textbox
from cadconv.dimensions.results import Accepted
from cadconv.dimensions.textboxes import LogicalTextbox
from cadconv.graph import Owner
from cadconv.graph.claims import claim_ink, take
from cadconv.graph.sheet import Sheet


def claim_lettering(boxes: Sequence[LogicalTextbox], texts: Sequence[Textbox], sheet: Sheet) -> list[Textbox]:
    """Returns the texts that remain, among them raised digits."""
    raised = [box.raised for box in boxes if box.raised]
    take([number for box in boxes for row in box.rows for number in row.strokes], Owner.DIMENSION, sheet)
    take([number for row in raised for number in row.strokes], Owner.TEXT, sheet)
    taken = {row.box for box in boxes for row in box.rows}
    left = [text for text in (*texts, *(row for row in raised if row.is_tentative)) if text.box not in taken]
    return [replace(text, is_read=True, is_tentative=False) if text in raised else text for text in left]


def claim_lines(
    sets: Sequence[Accepted], notes: Sequence[Leader], texts: Sequence[Textbox], sheet: Sheet
) -> None:
    """The strokes of the `texts` that stay are spared."""
    spared = {number for text in texts for number in text.strokes}
    marks = [mark for each in sets for mark in (*each.figure.wires, *each.figure.arrowheads)]
    marks += [  # the line may run on through the text's gap, as the bar of its fraction
        Bar(*each.figure.tips, each.figure.wires[0].width)
        for each in sets
        if each.kind == "linear" and each.figure.wires and each.textbox.rows[0].is_stacked
    ]
    claim_ink(marks, Owner.DIMENSION, spared, sheet)
    for note in notes:
        tail = [Bar(start, end, note.width) for start, end in pairwise(note.points)]
        claim_ink([note.arrowhead, *tail], Owner.LEADER, spared, sheet)


def is_dimension_line(wire: Primitive, figures: Sequence[Figure], sheet: Sheet) -> bool:
    """Whether a broken line lies wholly between tips, where dimensions drawn in dashes have their lines."""
    points = wire.sample(wire.length / 8 + 1)
    covered = np.zeros(len(points), bool)
    for figure in figures:
        along, aside = Axis.through(*figure.tips).of(points)
        is_along = np.abs(aside).max() < 1.5 * sheet.pen
        covered |= is_along & (along > -sheet.height) & (along < figure.extent + sheet.height)
    return bool(covered.all())
