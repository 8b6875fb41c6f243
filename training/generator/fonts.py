"""Glyph shapes with capitals 1 high: from pen fonts, outline fonts, and our own forms of hand lettering."""

from __future__ import annotations

import logging
import math
import re
import unicodedata
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
from ezdxf.fonts import lff
from fontTools.pens.basePen import BasePen
from fontTools.ttLib import TTFont

from cadconv.core.plane import Array, Point
from cadconv.networks.alphabet import AS_LATIN

HERE = Path(__file__).parent
FOLDERS = Path("/usr/share/librecad/fonts"), Path("/usr/share/fonts")
STEP = 0.2
"""The longest straight piece of a glyph, so that a hand can bend it."""
ACCENTS = {
    "\u0308": "-1.2,1.8 -1.2,2.1|1.2,1.8 1.2,2.1",
    "\u0301": "-.6,1.4 1,3",
    "\u0300": "-1,3 .6,1.4",
    "\u0302": "-1.5,1.4 0,3 1.5,1.4",
    "\u030c": "-1.5,3 0,1.4 1.5,3",
    "\u030a": "@0,2.2,1,1",
    "\u0303": "~-1.8,1.6 -.8,2.6 .8,1.6 1.8,2.6",
}


@dataclass(frozen=True, eq=False)
class Glyph:
    """Its ink starts at x = 0."""

    points: Array
    counts: tuple[int, ...]
    """Of the points in each stroke, or in each ring if it is filled."""
    is_filled: bool
    width: float


def glyph_of(lines: list[Array], is_filled: bool) -> Glyph:
    lines = [_subdivided(line) for line in lines]
    points = np.vstack(lines).astype(np.float32)
    points[:, 0] -= points[:, 0].min()
    return Glyph(points, tuple(map(len, lines)), is_filled, float(points[:, 0].max()))


def _subdivided(line: Array) -> Array:
    counts = np.ceil(np.hypot(*np.diff(line, axis=0).T) / STEP).astype(int).clip(1)
    at = np.concatenate([*(i + np.arange(n) / n for i, n in enumerate(counts)), [len(line) - 1]])
    return np.column_stack([np.interp(at, np.arange(len(line)), axis) for axis in line.T])


def spline(points: Array, pieces: int = 4) -> Array:
    """The Catmull-Rom curve through the points."""
    p = np.vstack([2 * points[0] - points[1], points, 2 * points[-1] - points[-2]])
    a, b, c, d = (p[k : len(p) - 3 + k, None] for k in range(4))
    t = (np.arange(pieces) / pieces)[None, :, None]
    curve = b + t * (c - a) / 2 + t**2 * (a - 2.5 * b + 2 * c - d / 2) + t**3 * (1.5 * (b - c) + (d - a) / 2)
    return np.vstack([curve.reshape(-1, 2), points[-1:]])


def _stroke(words: str) -> Array:
    if words[0] == "@":
        x, y, rx, ry = map(float, words[1:].split(","))
        turns = np.linspace(0, math.tau, 21) + 2
        return np.column_stack([x + rx * np.cos(turns), y + ry * np.sin(turns)]) / 10
    points = np.array([word.split(",") for word in words.lstrip("~").split()], float) / 10
    return spline(points) if words[0] == "~" else points


class Font:
    """The base class has our own hand forms, which need no file."""

    def __init__(self, name: str = "own", kind: str = "own") -> None:
        self.name, self.kind = name, kind
        self._forms: dict[str, list[Glyph]] = {}

    def forms(self, char: str) -> list[Glyph]:
        """The ways in which it draws a character; none if it lacks it."""
        if char not in self._forms:
            self._forms[char] = self._load(char)
        return self._forms[char]

    def _load(self, char: str) -> list[Glyph]:
        char = char.translate(AS_LATIN)
        parts = char if char in _own_forms() else unicodedata.normalize("NFD", char)
        letter, accent = parts[0], parts[1:]
        if accent and accent[0] not in ACCENTS:
            return []
        glyphs = []
        for form in _own_forms().get(letter, []):
            lines = [_stroke(words) for words in form.split("|")]
            if accent:
                lines = lines[:1] if letter == "i" else lines
                over = np.vstack(lines).max(axis=0) * (0.5, 1)
                lines += [_stroke(words) + over for words in ACCENTS[accent[0]].split("|")]
            glyphs.append(glyph_of(lines, False))
        return glyphs


@cache
def _own_forms() -> dict[str, list[str]]:
    lines = (HERE / "hand.txt").read_text("utf8").splitlines()[3:]
    return {line[0]: line[2:].split(" ; ") for line in lines}


class FileFont(Font):
    def _lines(self, char: str) -> list[Array]:
        raise NotImplementedError

    def _load(self, char: str) -> list[Glyph]:
        is_partial = self.kind in ("hand", "capitals") or self.name.startswith(("roman", "italic", "script"))
        if self.name == "osifont.ttf" and char in "эЭ":
            return []  # it draws them as black boxes
        if is_partial and not (char.isalnum() and (char.isascii() or char > "\u2e80")):
            return []  # such fonts have stand-ins for their signs
        found = [lines for spelling in ("Ø⌀∅ϕ" if char == "Ø" else char) if (lines := self._lines(spelling))]
        capital = np.vstack(self._lines("国" if ord(char) > 0x2E80 and self._lines("国") else "H"))[:, 1]
        bottom, height = capital.min(), np.ptp(capital)
        return [glyph_of([(line - (0, bottom)) / height for line in g], self.kind != "pen") for g in found]


class PenFont(FileFont):
    def _lines(self, char: str) -> list[Array]:
        shape = _pen_file(self.name).get(ord(char))
        paths = shape.to_path().to_path().sub_paths() if shape and shape.polylines else ()
        return [np.array([(v.x, v.y) for v in path.flattening(0.08, 2)]) for path in paths if len(path)]


class OutlineFont(FileFont):
    def _lines(self, char: str) -> list[Array]:
        file = _outline_file(self.name)
        if not (name := file.getBestCmap().get(ord(char))):
            return []
        pen = _Flattener(glyphs := file.getGlyphSet())
        glyphs[name].draw(pen)
        return [np.array(ring, float) for ring in pen.rings if len(ring) > 2]


class _Flattener(BasePen):
    def __init__(self, glyphs: object) -> None:
        super().__init__(glyphs)
        self.rings: list[list[Point]] = []

    def _moveTo(self, point: Point) -> None:
        self.rings.append([point])

    def _lineTo(self, point: Point) -> None:
        self.rings[-1].append(point)

    def _curveToOne(self, one: Point, two: Point, end: Point) -> None:
        t = np.array([[1 / 3], [2 / 3], [1]])
        s = 1 - t
        curve = s**3 * self.rings[-1][-1] + 3 * s * s * t * one + 3 * s * t * t * two + t**3 * end
        self.rings[-1] += [(x, y) for x, y in curve.tolist()]


@cache
def _installed() -> dict[str, Path]:
    return {path.name: path for folder in FOLDERS for path in sorted(folder.rglob("*.*"))}


@cache
def _pen_file(name: str) -> lff.LCFont:
    """Without ideographs, which are slow to load, and empty glyphs, which the parser refuses."""
    head, *glyphs = re.split(r"\n(?=\[)", _installed()[name].read_text("utf8"))
    kept = [glyph for glyph in glyphs if re.match(r"\[[0-2]\w{3}\].*\n[-\d.C]", glyph)]
    return lff.loads("\n".join([head, *kept]))


@cache
def _outline_file(name: str) -> TTFont:
    logging.getLogger("fontTools").setLevel(logging.ERROR)
    return TTFont(_installed()[name], fontNumber=0, lazy=True)


OWN = Font()


@cache
def catalogue(split: str) -> tuple[list[Font], list[float]]:
    """The fonts of `train` or `validation` with their weights; `own` has only ours, and needs no files."""
    fonts: list[Font] = []
    weights: list[float] = []
    for line in (HERE / "fonts.txt").read_text("utf8").splitlines()[2:] if split != "own" else ():
        package, _, kind, weight, files = line.split(" | ")
        for file in files.split(", "):
            if file.startswith("!") == (split == "validation"):
                if (name := file.lstrip("!")) not in _installed():
                    raise FileNotFoundError(f"the font {name} of {package} is missing: run `make fonts`")
                fonts.append((PenFont if kind == "pen" else OutlineFont)(name, kind))
                weights.append(float(weight))
    if split != "validation":
        fonts.append(OWN)
        weights.append(0.7 * sum(weights) or 1.0)
    return fonts, weights
