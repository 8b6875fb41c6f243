"""Text by region growing: D. Dori and Y. Velkovitch, "Segmentation and Recognition of Dimensioning Text".

Every wire is a text-wire candidate until it is eliminated, and candidates that are close grow into
regions. Eliminated wires are never among a textbox's strokes, which parts text from the graphics it touches.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

import networkx as nx
import numpy as np

from cadconv.graph import PrimitiveGraph
from cadconv.model.plane import Array
from cadconv.model.primitives import Fill, Primitive
from cadconv.model.scan import Scan
from cadconv.model.text import Textbox
from cadconv.text.finders.regions_rows import basic_textboxes, clusters

TALLEST_TEXT = 1.9
"""The paper's b_text, in character heights."""
REACH = 0.5
"""In character heights. The paper's reach is b_text, which joins most of a crowded sheet into one region."""
THINNEST, LEAST_AREA = 0.3, 0.15
"""Of a region, in character heights and their square."""
ARROWHEAD = 0.6
"""In character heights: a longer fill that lies on a wire is an arrowhead, and no dot or blot."""


def find(graph: PrimitiveGraph, scan: Scan) -> list[Textbox]:
    height, texts = scan.char_height, []
    for region in grow_regions(text_wire_candidates(graph, scan), graph, REACH * height):
        size = np.ptp(graph.bounds[region].reshape(-1, 2), axis=0) / height
        if size.min() >= THINNEST and size.prod() >= LEAST_AREA:
            texts += basic_textboxes(region, graph, height)
    return texts


def text_wire_candidates(graph: PrimitiveGraph, scan: Scan) -> list[int]:
    """The free primitives, less long wires, arrowheads, their tails and references, and chains between."""
    free = graph.free()
    sizes = (graph.bounds[free, 2:] - graph.bounds[free, :2]).max(axis=1) / scan.char_height
    kept = {i for i, size in zip(free, sizes.tolist(), strict=True) if size <= TALLEST_TEXT}
    for i, size in zip(free, sizes.tolist(), strict=True):
        if size > ARROWHEAD and _is_arrowhead(graph[i]) and graph.touching(i):
            kept -= {i, *graph.touching(i)}
    return sorted(kept.difference(_chains_between_graphics(kept, graph, scan.stroke_width)))


def grow_regions(candidates: Sequence[int], graph: PrimitiveGraph, reach: float) -> list[list[int]]:
    """Merges rectangles that lie within `reach` of each other, again and again until none do."""
    regions = [[i] for i in candidates]
    while True:
        corners = [graph.bounds[region] for region in regions]
        bounds = np.array([[*c[:, :2].min(axis=0), *c[:, 2:].max(axis=0)] for c in corners]).reshape(-1, 4)
        merged = clusters(bounds, reach)
        if len(merged) == len(regions):
            return regions
        regions = [sorted(i for member in group for i in regions[member]) for group in merged]


def _is_arrowhead(primitive: Primitive) -> bool:
    """A fill that widens steadily has its centre of area well to one side of its middle."""
    if not isinstance(primitive, Fill):
        return False
    ring = np.array(primitive.rings[0])
    following = np.roll(ring, -1, axis=0)
    twice_areas = ring[:, 0] * following[:, 1] - ring[:, 1] * following[:, 0]
    if abs(twice_areas.sum()) < 1:
        return False
    centroid = twice_areas @ (ring + following) / (3 * twice_areas.sum())
    middle = (ring.min(axis=0) + ring.max(axis=0)) / 2
    return math.dist(centroid, middle) > 0.06 * primitive.length


def _ends(primitive: Primitive) -> Array:
    return np.zeros((0, 2)) if isinstance(primitive, Fill) else np.array([primitive.start, primitive.end])


def _chains_between_graphics(candidates: set[int], graph: PrimitiveGraph, pen: float) -> Iterator[int]:
    """The wires of chains that run from the end of one eliminated wire to the end of another."""

    def meet(one: int, other: int) -> bool:
        gaps = np.linalg.norm(_ends(graph[one])[:, None] - _ends(graph[other]), axis=2)
        return bool((gaps < pen + graph[other].width).any())

    chains = nx.Graph()
    chains.add_edges_from((i, j) for i in sorted(candidates) for j in graph.touching(i) if j in candidates)
    anchors = [
        (i, j) for i in sorted(candidates) for j in graph.touching(i) if j not in candidates and meet(i, j)
    ]
    chains.add_nodes_from(i for i, _ in anchors)
    chain_of = {i: n for n, chain in enumerate(nx.connected_components(chains)) for i in chain}
    anchors.sort(key=lambda anchor: chain_of[anchor[0]])
    for (first, _), (last, _) in pairwise(anchors):
        if chain_of[first] == chain_of[last]:
            yield from nx.shortest_path(chains, first, last)
