"""A block with three plain dimensions that give the scale, for a test to draw its own case beside."""

from dataclasses import replace
from functools import cache

import numpy as np
from drafting import Sheet, arrowhead, linear, plot, scanned
from drafting.sheet import arc_points

from cadconv import Options, pipeline, raster
from cadconv.text import Reader

reader = cache(Reader)


def block(standard="ISO", labels=("60", "30", "22")):
    """60 by 30 at full size. There is room above it and to its right."""
    sheet = Sheet(170, 115, standard)
    sheet.rectangle((25, 30), (85, 60))
    sheet.line((47, 30), (47, 60))
    linear(sheet, (25, 30), (85, 30), -20, labels[0])
    linear(sheet, (25, 30), (25, 60), 12, labels[1])
    linear(sheet, (25, 30), (47, 30), -10, labels[2])
    return sheet


def analysed(sheet):
    page = raster.read_page(scanned(plot(sheet, 200), "grey", seed=1), dpi=200)
    return pipeline.analyse(page, Options(), reader(), lambda stage: None)


def finished(analysis):
    return pipeline.finish(
        replace(analysis, graph=analysis.graph.copy()), Options(), reader(), lambda stage: None
    )


def the_one(sheet, text):
    drawing = finished(analysed(sheet))
    (found,) = [d for d in drawing.dimensions if d.text.replace(" ", "") == text]
    assert len(drawing.dimensions) == 4
    return found


def line_over(sheet, heads="filled", style="solid"):
    """A dimension line over the block's right part, 38 long."""
    for x, way in (47, 180), (85, 0):
        sheet.ink([(x, 61), (x, 77)])
        if heads == "circle":
            sheet.ink(arc_points((x, 75), 0.7))
        elif heads:
            arrowhead(sheet, (x, 75), way, heads)
    for start in np.arange(47, 85, 2.0) if style == "dashed" else ():
        sheet.ink([(start, 75), (start + 1.3, 75)])
    if style == "solid":
        sheet.ink([(47, 75), (85, 75)])
