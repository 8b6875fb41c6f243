"""Image elements, the connected pieces of ink, and how likely each is to be of each class."""

from __future__ import annotations

import json
import math
from dataclasses import dataclass, field
from enum import IntEnum
from functools import cache
from importlib.resources import files
from typing import Any

import cv2
import numpy as np

from cadconv.core.plane import Array, Point, point, transform
from cadconv.core.scan import Scan
from cadconv.text.finders.voronoi.run_graph import RunGraph

FEATURES = ("size", "pens_long", "pens_wide", "hull_area", "aspect", "solidity", "roundness", "complexity")
TREE_FILE = "element_tree.json"


class Kind(IntEnum):
    """What an element may be."""

    DOT = 0
    CIRCLE = 1
    DASH = 2
    SYMBOL = 3
    """A character, or anything else of a character's size."""
    GRAPHIC = 4


@dataclass(frozen=True, eq=False)
class Element:
    """A connected piece of ink."""

    hull: Array = field(repr=False)
    """(n, 2), in the sheet frame."""
    centre: Point
    size: float
    thickness: float
    angle: float
    """Of the smallest rectangle around the hull: its middle, its long and short sides, and its direction."""
    chances: tuple[float, ...]
    """One for each `Kind`."""

    def chance(self, *kinds: Kind) -> float:
        return sum(self.chances[kind] for kind in kinds)


def find_elements(runs: RunGraph, labels: Array, scan: Scan) -> list[Element]:
    """`labels` are the run graph's components, and number the result."""
    hulls, rectangles, features = measure(runs, labels, scan)
    return [
        Element(hull, point(row[:2]), row[2], row[3], row[4], tuple(chances))
        for hull, row, chances in zip(hulls, rectangles.tolist(), classify(features).tolist(), strict=True)
    ]


def measure(runs: RunGraph, labels: Array, scan: Scan) -> tuple[list[Array], Array, Array]:
    """Each element's hull, its rectangle (x, y, long side, short side, angle) and its `FEATURES`."""
    order = np.argsort(labels, kind="stable")
    tips = np.column_stack([runs.starts + 0.5, runs.rows + 0.5, runs.stops - 0.5, runs.rows + 0.5])
    tips = transform(scan.image_to_sheet, tips[order].reshape(-1, 2)).astype(np.float32)
    hulls, rows = [], []
    for own in np.split(tips, 2 * np.bincount(labels).cumsum())[:-1]:
        hull = cv2.convexHull(own)
        (x, y), (one, other), degrees = cv2.minAreaRect(hull)
        angle = math.radians(degrees + 90 * (other > one))
        hulls.append(hull[:, 0].astype(float))
        sides = max(one, other) + 1, min(one, other) + 1
        rows.append((x, y, *sides, angle, cv2.contourArea(hull), cv2.arcLength(hull, True)))
    table = np.array(rows).reshape(-1, 7)
    long, short, outline = table[:, 2], table[:, 3], table[:, 6] + math.pi
    area = table[:, 5] + outline / 2  # the hull runs through the centres of the outer pixels
    columns = (
        long / scan.char_height,
        long / scan.stroke_width,
        short / scan.stroke_width,
        area / scan.char_height**2,
        short / long,
        np.bincount(labels, runs.stops - runs.starts) / area,
        2 * math.tau * area / outline**2,
        np.bincount(labels, runs.nodes()),
    )
    return hulls, table[:, :5], np.column_stack(columns)


def classify(features: Array) -> Array:
    """(n, 5): the shares of the kinds among the training elements that reached the same leaf."""
    tree = _tree()
    at = np.zeros(len(features), np.intp)
    while len(moving := np.flatnonzero(tree["below"][at] >= 0)):
        node = at[moving]
        is_below = features[moving, tree["feature"][node]] <= tree["threshold"][node]
        at[moving] = np.where(is_below, tree["below"][node], tree["above"][node])
    counts = tree["counts"][at] + 0.1
    return counts / counts.sum(axis=1, keepdims=True)


@cache
def _tree() -> dict[str, Any]:
    stored = json.loads((files("cadconv.text.finders.voronoi") / TREE_FILE).read_text(encoding="utf8"))
    return {name: np.array(column) for name, column in stored["nodes"].items()}
