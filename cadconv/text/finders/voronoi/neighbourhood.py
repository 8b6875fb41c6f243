"""Group image elements into character strings, dashed lines and multi-part symbols by their neighbourhood.

Elements are neighbours where their Voronoi areas meet. Three passes group them, with no assumption on font,
spacing or straightness:

1. each element learns how far its nearest neighbour of its own sort is;
2. neighbours that are alike, and about that close, are joined;
3. each group takes thresholds from its own members and reaches further, until nothing changes.

A short stroke is a dash, a `1` or an `I` according to the group that it ends up in.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from statistics import median

import cv2
import networkx as nx
import numpy as np

from cadconv.core.arrays import places_within
from cadconv.core.scan import EDGE, Scan
from cadconv.graph.voronoi import neighbours
from cadconv.patterns.course import fit_line
from cadconv.text.finders.voronoi.elements import Element, Kind, find_elements
from cadconv.text.finders.voronoi.run_graph import RunGraph

NEARLY_NEAREST = 1.6
"""In the second pass a neighbour may be so many times as far as the nearest."""
IN_LINE = 0.35
"""The sine of the angle up to which a dash points at another."""
LETTER_GAP, WORD_GAP, GAPS_PER_WORD_GAP = 0.7, 1.1, 2.5
"""A string's gaps in the size of its characters, and its widest gap in its usual ones."""
SIZE_RATIO = 2.0
"""Between the characters of one string."""
FEWEST_DASHES = 3


@dataclass(frozen=True)
class Group:
    """Elements that belong together."""

    kind: str
    """`string`, `dashed` or `symbol`."""
    elements: tuple[Element, ...]
    """In order along the string or line, from either end; a symbol's outer part comes first."""


def group_elements(scan: Scan) -> list[Group]:
    """Graphics, and dots and dashes that belong with nothing, are in no group."""
    elements, graph = neighbourhood_graph(scan)
    graph.remove_nodes_from([i for i, element in enumerate(elements) if element.chance(Kind.GRAPHIC) > 0.5])
    found = []
    for kind, search in (("symbol", _symbols), ("dashed", _dashed_lines), ("string", _strings)):
        for members in search(elements, graph):
            graph.remove_nodes_from(members)
            found.append(Group(kind, tuple(elements[i] for i in members)))
    return found


def neighbourhood_graph(scan: Scan) -> tuple[list[Element], nx.Graph]:
    """The elements, and a graph of their numbers whose edges hold the `gap` of paper between neighbours."""
    runs = RunGraph.of(scan.darkness, EDGE)
    labels = runs.components()
    elements, cell = find_elements(runs, labels, scan), max(scan.stroke_width, 1.0)
    lengths = runs.stops - runs.starts - 1
    counts = np.ceil(lengths / cell).astype(np.intp) + 1
    run = np.repeat(np.arange(len(counts)), counts)
    columns = runs.starts[run] + np.minimum(places_within(counts) * cell, lengths[run])
    pairs, gaps = neighbours(np.column_stack([columns, runs.rows[run]]), labels[run], cell)
    graph = nx.empty_graph(len(elements))
    graph.add_weighted_edges_from(zip(*pairs.T.tolist(), gaps.tolist(), strict=True), "gap")
    return elements, graph


def _joined(graph: nx.Graph, alike: Callable[[int, int, float], bool]) -> nx.Graph:
    """The first two passes, among the neighbours that are alike."""
    edges = [edge for edge in graph.edges(data="gap") if alike(*edge)]
    nearest: dict[int, float] = {}
    for a, b, gap in edges:
        nearest[a], nearest[b] = min(nearest.get(a, gap), gap), min(nearest.get(b, gap), gap)
    joins = nx.empty_graph(graph.nodes)
    close = (edge for edge in edges if edge[2] <= NEARLY_NEAREST * min(nearest[edge[0]], nearest[edge[1]]))
    joins.add_weighted_edges_from(close, "gap")
    return joins


def _extend(
    graph: nx.Graph, joins: nx.Graph, admits: Callable[[list[int], float, int, int, float], bool]
) -> None:
    """The third pass. `admits` sees a group, its usual gap, a member, its neighbour and their gap."""
    group_of = {i: group for group in map(sorted, nx.connected_components(joins)) for i in group}
    waiting = sorted({group[0] for group in group_of.values()}, key=lambda i: (len(group_of[i]), i))
    while waiting:
        group = group_of[waiting.pop()]
        usual = median([gap for _, _, gap in joins.edges(group, data="gap")] or [0.0])
        edges = sorted(
            (gap, a, b) for a, b, gap in graph.edges(group, data="gap") if group_of[b] is not group
        )
        size = len(group)
        for gap, a, b in edges:
            if group_of[b] is not group and admits(group, usual, a, b, gap):
                joins.add_edge(a, b, gap=gap)
                group += group_of[b]
                group_of.update(dict.fromkeys(group_of[b], group))
        if len(group) > size:
            waiting.append(group[0])


def _in_order(elements: list[Element], joins: nx.Graph, members: Iterable[int]) -> list[int]:
    """By the distance along the joins from one end."""

    def distances(start: int) -> dict[int, float]:
        return nx.shortest_path_length(
            joins, start, weight=lambda a, b, _: math.dist(elements[a].centre, elements[b].centre)
        )

    from_any = distances(min(members))
    from_end = distances(max(from_any, key=from_any.__getitem__))
    return sorted(from_end, key=from_end.__getitem__)


def _symbols(elements: list[Element], graph: nx.Graph) -> list[list[int]]:
    """Rings and dots about one centre, such as a survey point."""
    joins = nx.Graph()
    for a, b in graph.edges:
        inner, outer = sorted((elements[a], elements[b]), key=lambda element: element.size)
        is_concentric = math.dist(inner.centre, outer.centre) < 0.1 * outer.thickness
        is_inside = cv2.pointPolygonTest(outer.hull.astype(np.float32), inner.centre, False) > 0
        is_round = (
            max(inner.chance(Kind.CIRCLE), min(inner.chance(Kind.DOT), outer.chance(Kind.CIRCLE))) > 0.5
        )
        if is_concentric and is_inside and is_round:
            joins.add_edge(a, b)
    return [sorted(group, key=lambda i: -elements[i].size) for group in nx.connected_components(joins)]


def _dashed_lines(elements: list[Element], graph: nx.Graph) -> list[list[int]]:
    def in_line(a: int, b: int, gap: float) -> bool:
        one, other = elements[a], elements[b]
        if min(one.chance(Kind.DASH, Kind.DOT), other.chance(Kind.DASH, Kind.DOT)) < 0.3:
            return False
        bearing = math.atan2(other.centre[1] - one.centre[1], other.centre[0] - one.centre[0])
        pointing = (
            abs(math.sin(e.angle - bearing)) < IN_LINE for e in (one, other) if e.size > 2 * e.thickness
        )
        return gap < max(one.size, other.size, 5 * min(one.thickness, other.thickness)) and all(pointing)

    def is_stroke_of_a_character(i: int) -> bool:
        """A character of its own size stands beside it, closer than its length."""
        return any(
            elements[j].chance(Kind.SYMBOL) > 0.5
            and _of_a_size(elements[i], elements[j], 1.3)
            and gap < LETTER_GAP * elements[i].size
            for _, j, gap in graph.edges(i, data="gap")
        )

    joins = _joined(graph, in_line)
    _extend(graph, joins, lambda _, usual, a, b, gap: gap < GAPS_PER_WORD_GAP * usual and in_line(a, b, gap))
    return [
        _in_order(elements, joins, group)
        for group in nx.connected_components(joins)
        if len(group) >= FEWEST_DASHES and 2 * sum(map(is_stroke_of_a_character, group)) < len(group)
    ]


def _of_a_size(one: Element, other: Element, ratio: float) -> bool:
    return max(one.size, other.size) < ratio * min(one.size, other.size)


def _strings(elements: list[Element], graph: nx.Graph) -> list[list[int]]:
    def alike(a: int, b: int, gap: float) -> bool:
        one, other = elements[a], elements[b]
        apart = math.dist(one.centre, other.centre)
        is_beside = 0.1 * one.size < apart and gap < LETTER_GAP * min(one.size, other.size)
        is_lettering = max(one.chance(Kind.SYMBOL), other.chance(Kind.SYMBOL)) > 0.5
        return is_lettering and is_beside and _of_a_size(one, other, SIZE_RATIO)

    def admits(group: list[int], usual: float, a: int, b: int, gap: float) -> bool:
        local = sorted(group, key=lambda i: math.dist(elements[i].centre, elements[a].centre))[:5]
        size = max(elements[i].size for i in local)
        if max(elements[i].chance(Kind.SYMBOL) for i in local) < 0.5 or elements[b].size > SIZE_RATIO * size:
            return False
        if gap > min(max(GAPS_PER_WORD_GAP * usual, LETTER_GAP * size), WORD_GAP * size):
            return False
        is_mark = elements[b].size < size / SIZE_RATIO and not joins.degree(b)
        full = [elements[i].centre for i in local if elements[i].size > size / SIZE_RATIO]
        if len(full) < 2:
            return not joins.degree(b) and math.dist(elements[a].centre, elements[b].centre) > 0.1 * size
        # What is joined to the neighbour must carry the string on as well, or it is another row.
        onward = [b, *(i for i in joins[b] if elements[i].size > size / SIZE_RATIO)]
        aside = fit_line(np.array(full)).strays(np.array([elements[i].centre for i in onward]))
        return aside < (0.75 if is_mark else 0.5) * size

    joins = _joined(graph, alike)
    _extend(graph, joins, admits)
    return [
        _in_order(elements, joins, group)
        for group in nx.connected_components(joins)
        if max(elements[i].chance(Kind.SYMBOL) for i in group) > 0.5
    ]
