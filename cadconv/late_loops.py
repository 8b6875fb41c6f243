"""Run as a program, this compiles the loops that a conversion needs last, while that compiles its first."""

import numpy as np

from cadconv.core.primitives import Bar
from cadconv.core.sampling import darkest_along, first_break
from cadconv.graph.contact import touching_pairs
from cadconv.networks.recognisers import BLANK, Frames
from cadconv.patterns.walking import scores
from cadconv.sheet.boxes import REACH, followed
from cadconv.text.decode import likeliest, probabilities
from cadconv.vectorize.grow import grow_wires
from cadconv.vectorize.remains import loose_strokes

if __name__ == "__main__":
    blank, table = np.zeros((1, 1), np.uint8), np.zeros((0, 4), np.float32)
    grow_wires(blank, blank, table, np.zeros((0, 6)), 1.0)
    loose_strokes(blank, table, np.zeros(1, np.int64), 1.0, 1.0)
    touching_pairs([Bar((0, 0), (9, 0), 1), Bar((0, 0), (0, 9), 1)])
    scores(np.frombuffer(b"  ", np.uint8).reshape(2, 1), np.zeros((0, 2), np.int64), np.zeros((0, 5)), 1.0)
    frames = Frames((BLANK,), np.ones((1, 1)))
    probabilities(frames, list(likeliest(frames)), str.strip)
    followed(np.zeros((1, 2 * REACH), bool), 0)
    darkest_along(blank, np.eye(3), 0.0, 0.0, 0.0, 1, 1.0)
    first_break(blank, np.eye(3), (0.0, 0.0, 0.0), 1, 1.0, 0.5, 1.0)
