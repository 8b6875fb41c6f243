import math

import ezdxf
import numpy as np
import pytest

from cadconv import export
from cadconv.core.drawing import Doubt, Drawing, Layer, Scale, Stroke
from cadconv.core.patterns import Hatch, Linetype, Ruling, Symbol
from cadconv.core.plane import Box
from cadconv.core.primitives import Arc, Bar, Ellipse, Fill, Polyline
from cadconv.core.scan import Page, Scan
from cadconv.core.text import Textbox


def blank_drawing(**contents):
    """A sheet of 100 x 80 mm at 10 pixels a millimetre, drawn at 1:2."""
    flip = np.array([[1.0, 0, 0], [0, -1, 800], [0, 0, 1]])
    page = Page("part.tif", 1, np.full((800, 1000), 255, np.uint8), 254.0)
    scan = Scan(np.zeros((800, 1000), np.uint8), 2.5, 35.0, 10.0, np.eye(3), flip)
    return Drawing(**{"page": page, "scan": scan, "scale": Scale(0.2, "mm", "option")} | contents)


def square(left, bottom, side):
    return (left, bottom), (left + side, bottom), (left + side, bottom + side), (left, bottom + side)


def sampler():
    """One of everything."""
    return blank_drawing(
        strokes=(
            Stroke(Bar((100, 100), (600, 100), 5)),
            Stroke(Arc((600, 200), 100, -math.pi / 2, math.pi / 2, 5)),
            Stroke(Arc((200, 300), 50, 0, math.tau, 2.5)),
            Stroke(Ellipse((400, 300), (80, 0), 0.5, 0, math.tau, 5)),
            Stroke(Polyline(((100, 500), (150, 540), (200, 500), (250, 540)), 2.5, smooth=True)),
            Stroke(Polyline((*square(300, 500, 40), (300, 500)), 2.5), Layer.UNREAD),
            Stroke(Fill((square(400, 500, 60), square(420, 520, 20)))),
            Stroke(Bar((100, 150), (580, 150), 2.5), Layer.HIDDEN, Linetype("DASHED", (40, 15))),
            Stroke(Bar((100, 200), (580, 200), 2.5), Layer.CENTER, Linetype("CENTER", (120, 10, 20, 10))),
        ),
        hatches=(
            Hatch(
                (square(700, 400, 200), square(750, 450, 100)), (Ruling(math.pi / 4, 20, (700, 400)),), 2.5
            ),
        ),
        symbols=(
            Symbol(
                "SYMBOL_1",
                (Bar((0, 0), (30, 0), 2.5), Arc((0, 0), 10, 0, math.tau, 2.5)),
                (((800, 100), 0.0), ((900, 100), math.pi / 2)),
            ),
        ),
        texts=(
            Textbox(Box((100, 700), 0, 300, 35), string="Ø12 ±0.1 <b>", confidence=0.98, is_read=True),
            Textbox(Box((60, 300), math.pi / 2, 160, 35), string="技术要求", confidence=0.9, is_read=True),
        ),
        doubts=(Doubt("text", Box((300, 500), 0, 40, 40), "It could not be read.", 0.5, "口"),),
    )


@pytest.fixture(name="sheet")
def sheet_fixture():
    return blank_drawing


@pytest.fixture
def everything():
    return sampler()


@pytest.fixture
def written(tmp_path):
    """Saves a drawing, reads it back and holds it to a clean audit."""

    def write(drawing, **choices):
        export.save(drawing, tmp_path / "part.dxf", force=True, **choices)
        doc = ezdxf.readfile(tmp_path / "part.dxf")
        audit = doc.audit()
        assert [fault.message for fault in (*audit.errors, *audit.fixes)] == []
        return doc

    return write
