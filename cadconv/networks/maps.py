"""What the segmenter says of each cell of two by two pixels. Angles run anticlockwise, with y up."""

import math

import numpy as np

from cadconv.core.plane import Array

LETTER_HEIGHT = 12.0
"""In pixels of its input. It copes with lettering from half to three times that."""
CELL = 2
MULTIPLE = 16
"""The sides of its input are multiples of this."""

INKS = "text", "terminator", "dirt"
ARROWHEADS, TWO_WAY = ("filled", "open", "hollow"), ("tick", "dot", "circle")
KINDS = *ARROWHEADS, *TWO_WAY, "finish"
"""Of terminators; the last is the point of a surface mark."""

INK = slice(0, 3)
"""Logits that the cell's ink is each of `INKS`."""
CORE = 3
"""The logit that it lies in a row's core."""
DIRECTION, AXIS = slice(4, 6), slice(6, 8)
"""The cosine and sine of the way that the row reads, and of twice that angle, which holds either way up."""
HEIGHT = 8
"""The logarithm of the row's height over `LETTER_HEIGHT`."""
TO_MIDDLE = slice(9, 11)
"""The way to the row's middle line, in its heights."""
TIP = 11
"""The logit that a terminator's tip is here."""
POINTING = slice(12, 14)
"""The cosine and sine of the way that it points; of twice the angle for what points both ways."""
LENGTH = 14
"""The logarithm of its length over `LETTER_HEIGHT`."""
KIND = slice(15, 15 + len(KINDS))
CHANNELS = KIND.stop

CORE_HEIGHT, CORE_INSET = 0.5, 0.2
"""A core is a row's box cut down to this share of its height, and by this many heights at each end."""
SHORTEST_CORE = 0.45
TIP_SETBACK = 3.0
"""In pixels: an arrowhead is marked this far behind its tip, so that two which meet are two marks."""


def probability(logits: Array) -> Array:
    """The logistic function, without overflow."""
    return np.tanh(logits / 2) / 2 + 0.5


def logit(chance: float) -> float:
    """The logarithm of the odds."""
    return math.log(chance / (1 - chance))
