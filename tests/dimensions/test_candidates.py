import math

import cv2
import numpy as np

from cadconv.core.dimension import Arrowhead
from cadconv.core.scan import Scan
from cadconv.dimensions.candidates import callouts, sized
from cadconv.dimensions.terminators import Terminator
from cadconv.graph import PrimitiveGraph
from cadconv.graph.sheet import Sheet

CENTRE, RADIUS = (200, 200), 90


def radius_on(darkness):
    """From an arrowhead that points at the circle's right side."""
    sheet = Sheet(PrimitiveGraph([]), Scan(darkness, 3.0, 20.0, 10.0, np.eye(3), np.eye(3)), 20.0)
    head = Terminator(Arrowhead((CENTRE[0] + RADIUS, CENTRE[1]), math.pi, 20, 7), 0.9, None, 0.0, 3.0, None)
    return sized(next(callouts([head], sheet)), "radius", RADIUS)


def test_an_arc_in_the_ink_bears_out_a_radius():
    found = radius_on(cv2.circle(np.zeros((400, 500), np.uint8), CENTRE, RADIUS, 255, 3))
    assert found.is_measured and math.dist(found.tips[0], CENTRE) < 1e-9


def test_strokes_that_only_cross_its_way_at_even_steps_do_not():
    darkness = np.zeros((400, 500), np.uint8)
    for angle in np.radians(np.linspace(-50, 50, 17)):
        way = np.array([math.cos(angle), math.sin(angle)])
        cv2.line(darkness, *(np.rint(CENTRE + way * (RADIUS + off)).astype(int) for off in (-4, 4)), 255, 2)
    assert not radius_on(darkness).is_measured
