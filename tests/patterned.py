"""Run the pattern finders on a drawn sheet, and give their results in its millimetres."""

from dataclasses import dataclass

import numpy as np
import shapely
from drafting import plot, scanned, sheet_to_pixel

from cadconv import patterns, pipeline, raster, solve
from cadconv.core.plane import Box, point, transform
from cadconv.core.scan import Page
from cadconv.core.text import Textbox
from cadconv.graph import Owner, PrimitiveGraph


@dataclass
class Found:
    early: patterns.Patterns
    """What was claimed before the text."""
    final: patterns.Patterns
    graph: PrimitiveGraph
    to_mm: np.ndarray

    def mm(self, points):
        return transform(self.to_mm, points)

    @property
    def pixel(self):
        return float(np.hypot(*self.to_mm[0, :2]))

    def region(self, hatch):
        return shapely.Polygon(self.mm(hatch.rings[0]), [self.mm(ring) for ring in hatch.rings[1:]])

    def loose(self, shortest=1.0):
        """How many primitives of at least that length nobody claimed."""
        return sum(self.graph[i].length * self.pixel >= shortest for i in self.graph.free())


def patterns_on(sheet, kind="bilevel", seed=1, measured=()):
    """The sheet's own texts stand in for the text finder's."""
    page = Page("drawn", 1, scanned(plot(sheet, 300), kind, seed), 300.0, dpi_is_given=True)
    graph, scan = pipeline.traced(raster.find_ink(page), page.source)
    to_sheet = scan.image_to_sheet @ scan.input_to_image @ sheet_to_pixel(sheet, 300)
    zoom = np.hypot(*to_sheet[0, :2])
    early = patterns.find_patterns(graph, scan)
    texts = []
    for text in sheet.texts:
        corners = transform(to_sheet, text["box"])
        box = Box(
            point(corners[0]),
            np.radians(text["angle"]),
            np.hypot(*(corners[1] - corners[0])),
            text["height"] * zoom,
        )
        inside = [i for i in graph.free() if box.contains(graph[i].sample(3), box.height / 3).all()]
        graph.claim(inside, Owner.TEXT)
        texts.append(Textbox(box))
    origins = [point(transform(to_sheet, at)) for at in measured]
    return Found(
        early,
        patterns.finish_patterns(early, graph, scan, texts, solve.square_up, origins),
        graph,
        np.linalg.inv(to_sheet),
    )
