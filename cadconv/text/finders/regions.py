"""Text by region growing: D. Dori and Y. Velkovitch, "Segmentation and Recognition of Dimensioning Text".

Every wire is a text-wire candidate until it is eliminated, and candidates that are close grow into
regions. Eliminated wires are never among a textbox's strokes, which parts text from the graphics it touches.
Tails and references are told by the ink at a bar's end, since dimensions are assembled after text is read.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import pairwise

import networkx as nx
import numpy as np

from cadconv.core.index import clusters
from cadconv.core.plane import Array, Point, grown
from cadconv.core.primitives import Bar, Fill, Primitive
from cadconv.core.scan import Scan
from cadconv.core.text import Textbox
from cadconv.graph import PrimitiveGraph
from cadconv.graph.extents import bounds_of_each
from cadconv.text.finders.regions_rows import basic_textboxes

TALLEST_TEXT = 1.9
"""The paper's b_text, in character heights."""
REACH = 0.8
"""In character heights. The paper's reach is b_text, which joins most of a crowded sheet into one region."""
THINNEST, LEAST_AREA = 0.3, 0.15
"""Of a region, in character heights and their square."""
ARROWHEAD_LENGTHS, ARROWHEAD_HALF_WIDTH = (0.5, 0.6, 0.7), 0.05
"""In character heights: at these distances from its tip, a filled head stands out from its tail by this."""


def find(graph: PrimitiveGraph, scan: Scan) -> list[Textbox]:
    """The rows in the regions that text wires grow into."""
    height, texts = scan.char_height, []
    for region in grow_regions(text_wire_candidates(graph, scan), graph, REACH * height):
        size = np.ptp(graph.bounds[region].reshape(-1, 2), axis=0) / height
        if size.min() >= THINNEST and size.prod() >= LEAST_AREA:
            texts += basic_textboxes(region, graph, height)
    return texts


def text_wire_candidates(graph: PrimitiveGraph, scan: Scan) -> list[int]:
    """The free primitives, less long wires and tails, arrowheads and references, and chains between."""
    free = graph.free()
    sizes = (graph.bounds[free, 2:] - graph.bounds[free, :2]).max(axis=1) / scan.char_height
    kept = {i for i, size in zip(free, sizes.tolist(), strict=True) if size <= TALLEST_TEXT}
    for tail in free:
        for tip in _arrowhead_tips(graph[tail], scan) if tail not in kept else ():
            reach = scan.char_height * max(ARROWHEAD_LENGTHS)
            kept -= set(graph.near(grown((*tip, *tip), reach))) & set(graph.touching(tail))
    return sorted(kept.difference(_chains_between_graphics(kept, graph, scan.stroke_width)))


def grow_regions(candidates: Sequence[int], graph: PrimitiveGraph, reach: float) -> list[list[int]]:
    """Merges rectangles that lie within `reach` of each other, again and again until none do."""
    regions = [[i] for i in candidates]
    while True:
        merged = clusters(bounds_of_each(regions, graph), reach)
        if len(merged) == len(regions):
            return regions
        regions = [sorted(i for member in group for i in regions[member]) for group in merged]


def _arrowhead_tips(tail: Primitive, scan: Scan) -> list[Point]:
    """The ends of a bar behind which its ink is wider on both sides."""
    if not isinstance(tail, Bar):
        return []
    way, tips = np.array(tail.direction), []
    aside = way[::-1] * (1, -1) * (tail.width / 2 + ARROWHEAD_HALF_WIDTH * scan.char_height)
    for tip, inwards in (tail.start, way), (tail.end, -way):
        behind = tip + np.outer(ARROWHEAD_LENGTHS, inwards) * scan.char_height
        if (scan.sample(np.array([behind + aside, behind - aside])) > 0.3).all():
            tips.append(tip)
    return tips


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
