"""The row of boxes that a text stands in, followed in the ink: hand-drawn frames are seldom four clean
bars."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise

import cv2
import numpy as np

from cadconv.core.axis import runs
from cadconv.core.loops import compiled
from cadconv.core.plane import Array, Box, point
from cadconv.core.scan import EDGE, Scan

HEIGHT = 16
"""Of the text, in pixels of the picture that is searched. The rest are in these pixels too."""
REACH, ABOVE = 22 * HEIGHT, round(2.2 * HEIGHT)
"""Of that picture, from the point where the search starts."""
FARTHEST_LINE, WIDEST_BREAK = 1.1 * HEIGHT, 0.35 * HEIGHT
NARROWEST_CELL = 0.7 * HEIGHT


@dataclass(frozen=True)
class Boxed:
    """A row of boxes, as a tolerance frame has."""

    outline: Box
    posts: tuple[float, ...]
    """How far along it each upright stands, both ends included."""
    rows: tuple[Box, ...]
    """The lettering in each cell."""
    is_in_a_table: bool


def boxes_around(row: Box, along: float, scan: Scan) -> Boxed | None:
    """The search starts so far along the row."""
    zoom = HEIGHT / row.height
    start = np.array([along, row.height / 2]) @ row.axes + row.origin
    seed = Box(point(start), row.angle, 0, 0)
    near = scan.crop(seed.grown(0.7 * row.height, ABOVE / zoom), zoom) >= 0.8 * EDGE
    lines = (_thickened(near, 3, 1).sum(axis=1) > 0.93 * near.shape[1]).nonzero()[0] - ABOVE
    over, under = (
        way * lines[(way * lines > 0.45 * HEIGHT) & (way * lines < HEIGHT / 2 + FARTHEST_LINE)]
        for way in (-1, 1)
    )
    if not (len(over) and len(under)):
        return None
    window = seed.grown(REACH / zoom, ABOVE / zoom)
    ink = scan.crop(window, zoom) >= 0.8 * EDGE
    top, bottom = followed(ink, ABOVE - over.min() - 2), followed(ink, ABOVE + under.min() + 1)
    posts = _posts(ink, top, bottom)
    while len(posts) > 2 and not _inside(ink, top, bottom, posts[-2][1], posts[-1][0]).any():
        posts.pop()  # two lines that run on to another, such as extension lines
    while len(posts) > 2 and not _inside(ink, top, bottom, posts[0][1], posts[1][0]).any():
        posts.pop(0)
    if not posts or not posts[0][1] < REACH < posts[-1][0]:
        return None

    def on_sheet(left: float, right: float, high: float, low: float) -> Box:
        """Its sides are columns, and its top and bottom are rows at the start of the search."""
        origin = np.array([left, 2 * ABOVE - low]) / zoom @ window.axes + window.origin
        return Box(point(origin), row.angle, (right - left) / zoom, (low - high) / zoom)

    middles = [(start + stop) / 2 for start, stop in posts]
    span = np.s_[posts[0][0] : posts[-1][1]]
    rows = [on_sheet(*_lettering(ink, top, bottom, left[1], right[0])) for left, right in pairwise(posts)]
    return Boxed(
        on_sheet(
            middles[0], middles[-1], float(np.nanmean(top[span])) + 0.5, float(np.nanmean(bottom[span])) + 0.5
        ),
        tuple((middle - middles[0]) / zoom for middle in middles),
        tuple(rows),
        sum(_runs_on(ink, post, top, bottom) for post in posts) > max(len(posts) / 2, 1),
    )


def _thickened(ink: Array, rows: int, columns: int) -> Array:
    return cv2.dilate(ink.view(np.uint8), np.ones((rows, columns), np.uint8)) > 0


@compiled()
def followed(ink: Array, row: int) -> Array:
    """For each column, the row of the line that passes the middle one at `row`; NaN beyond its ends."""
    path = np.full(ink.shape[1], np.nan)
    for way in -1, 1:
        at, last = float(row), REACH
        for column in range(REACH, -1 if way < 0 else len(path), way):
            if not 2 < at < len(ink) - 3 or abs(column - last) > WIDEST_BREAK:
                break
            total = count = 0
            for y in range(round(at) - 2, round(at) + 3):
                total, count = total + y * ink[y, column], count + ink[y, column]
            if count:
                at, last = at + min(max(total / count - at, -0.06), 0.06), column
            path[column] = at
    return path


def _posts(ink: Array, top: Array, bottom: Array) -> list[tuple[int, int]]:
    """The columns where each upright starts and stops."""
    down = np.arange(len(ink))[:, None]
    between = (down > top + 1) & (down < bottom - 1)
    is_post = between.any(axis=0) & ((between & ~_thickened(ink, 1, 3)).sum(axis=0) <= 1)
    posts: list[tuple[int, int]] = []
    for start, stop in runs(is_post).tolist():
        if posts and start - posts[-1][1] < NARROWEST_CELL:
            if len(posts) > 1:
                posts[-1] = start, stop  # a character that touches both lines stood before it
        else:
            posts.append((start, stop))
    return posts


def _inside(ink: Array, top: Array, bottom: Array, left: int, right: int) -> Array:
    """The ink of a cell, without the edges of its lines."""
    inner = ink[
        round(np.nanmean(top[left:right])) + 3 : round(np.nanmean(bottom[left:right])) - 2, left:right
    ]
    inner = inner & (inner.mean(axis=1) < 0.9)[:, None]
    inner[:, [0, -1]] = False
    return np.asarray(inner)


def _lettering(
    ink: Array, top: Array, bottom: Array, left: int, right: int
) -> tuple[float, float, float, float]:
    """The columns between which a cell is inked, and the rows of the text's height in its middle."""
    high, low = float(np.nanmean(top[left:right])), float(np.nanmean(bottom[left:right]))
    inner = _inside(ink, top, bottom, left, right)
    columns, rows = np.flatnonzero(inner.any(axis=0)), np.flatnonzero(inner.any(axis=1))
    if not len(columns):
        return left, right, (high + low - HEIGHT) / 2, (high + low + HEIGHT) / 2
    middle = round(high) + 3 + (rows[0] + rows[-1] + 1) / 2
    return left + columns[0], left + columns[-1] + 1, middle - HEIGHT / 2, middle + HEIGHT / 2


def _runs_on(ink: Array, post: tuple[int, int], top: Array, bottom: Array) -> bool:
    inked = np.asarray(ink[:, max(post[0] - 1, 0) : post[1] + 1].any(axis=1))
    high, low = round(top[post[0]]), round(bottom[post[0]])
    return bool(inked[max(high - HEIGHT, 0) : high].all() and inked[low : low + HEIGHT].all())
