"""Put a sheet on paper, let it age, and scan it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from random import Random

import cv2
import numpy as np

from cadconv.core.plane import Array
from training.generator.sheet import Sheet, Stroke

DRAWN = 32
"""Pixels for a letter's height while ink is put down."""
AGES = {"plot": 16, "bilevel": 26, "microfilm": 20, "pencil": 10, "photocopy": 14, "jpeg": 18}
SMALLEST, LARGEST = 7.0, 30.0
"""Of a scanned letter's height, in pixels."""
BITS = 4


@dataclass(frozen=True, eq=False)
class Scanned:
    grey: Array
    """uint8, white paper."""
    layers: dict[str, Array]
    """The cover of `line`, `text`, `terminator` and `dirt`, from 0 to 255, before ageing."""
    letter_height: float
    age: str


def plotted(strokes: Sequence[Stroke], sheet: Sheet, chance: Random) -> Array:
    canvas = np.zeros((round(sheet.height * DRAWN), round(sheet.width * DRAWN)), np.uint8)
    if not strokes:
        return canvas
    points = np.concatenate([line for stroke in strokes for line in stroke.lines])
    fixed = ((points * (DRAWN, -DRAWN) + (-0.5, len(canvas) - 0.5)) * 2**BITS).astype(np.int32)
    at, unevenness = 0, 0.1 * sheet.style.hand.wobble
    for stroke in strokes:
        lines = []
        for line in stroke.lines:
            lines.append(fixed[at : at + len(line)])
            at += len(line)
        width = stroke.pen * DRAWN * (1 + chance.gauss(0, unevenness))
        if stroke.is_filled:
            cv2.fillPoly(canvas, lines, 255, cv2.LINE_8, BITS)
        if width > 1 or not stroke.is_filled:  # OpenCV draws thicker lines about a pixel too wide
            cv2.polylines(canvas, lines, stroke.is_filled, 255, max(round(width - 0.6), 1), cv2.LINE_8, BITS)
    return canvas


def _field(noise: np.random.Generator, shape: tuple[int, ...], grain: float) -> Array:
    """Smooth noise of deviation about 1, whose bumps are `grain` pixels across."""
    coarse = noise.standard_normal([int(side / grain) + 2 for side in shape], np.float32)
    return cv2.resize(coarse, shape[::-1], interpolation=cv2.INTER_CUBIC if grain > 3 else cv2.INTER_LINEAR)


def _dirt(noise: np.random.Generator, shape: tuple[int, ...], height: float, age: str) -> Array:
    """Specks, clouds of toner, scratches, hairs and blots."""
    dirt: Array = np.zeros(shape, np.uint8)
    if age == "plot":
        return dirt
    size = np.array(shape[::-1])
    count = int(size.prod() / height**2 * noise.exponential(0.15 if age == "photocopy" else 0.025))
    for at, radius in zip(
        noise.uniform(0, size, (count, 2)), noise.exponential(0.035 * height, count), strict=True
    ):
        cv2.circle(
            dirt, (at * 16).astype(int).tolist(), int(16 * min(radius, 0.2 * height)), 255, -1, cv2.LINE_AA, 4
        )
    if noise.random() < (0.7 if age == "photocopy" else 0.08):
        cloud = _field(noise, shape, noise.uniform(0.06, 0.14) * height + 0.6) + 0.55 * _field(
            noise, shape, 9 * height
        )
        dirt = cv2.max(dirt, ((cloud - noise.uniform(1.7, 2.8)) * 600).clip(0, 255).astype(np.uint8))
    for _ in range(noise.poisson(1.5 if age == "microfilm" else 0.4)):
        drift = noise.choice([0, 2]) * np.eye(2)[noise.integers(2)]
        path = (
            noise.uniform(0, size)
            + noise.normal(drift, 0.1, (noise.integers(4, 20), 2)).cumsum(axis=0) * height
        )
        cv2.polylines(dirt, [path.astype(np.int32)], False, int(noise.integers(110, 255)), 1)
    if noise.random() < 0.1:  # the crumbs that a fold or a worn roller leaves
        start, way = noise.uniform(0, size), np.eye(2)[noise.integers(2)] + noise.normal(0, 0.03, 2)
        along = noise.normal(0, size.max() / 3, (noise.integers(200, 1500), 1))
        for at in start + along * way + noise.normal(0, noise.uniform(0.1, 0.7) * height, (len(along), 2)):
            radius = int(16 * noise.exponential(0.03 * height))
            cv2.circle(dirt, (at * 16).astype(int).tolist(), radius, 255, -1, cv2.LINE_AA, 4)
    if noise.random() < 0.12:
        corner, blot = noise.uniform(0, size - 1).astype(int), noise.uniform(0.6, 4, 2) * height
        patch = dirt[corner[1] : corner[1] + int(blot[0]), corner[0] : corner[0] + int(blot[1])]
        window = np.outer(*(np.hanning(side) for side in patch.shape))
        patch[window + 0.2 * _field(noise, patch.shape, 0.2 * height) > 0.55] = 255
    return dirt


def _worn(lines: Array, noise: np.random.Generator, height: float) -> Array:
    """Rubbed in places, so that thin lines crumble there."""
    wear = _field(noise, lines.shape, noise.uniform(0.1, 0.4) * height + 1) + _field(
        noise, lines.shape, 6 * height
    )
    return (lines * (1 - (wear - noise.uniform(0.8, 2)).clip(0, 0.9))).astype(np.uint8)


def scanned(sheet: Sheet, chance: Random, age: str = "", height: float = 0.0) -> Scanned:
    """`age` and the letter height in pixels are chosen at random unless given."""
    uniform, noise, style = chance.uniform, np.random.default_rng(chance.getrandbits(32)), sheet.style
    age = age or chance.choices(list(AGES), list(AGES.values()))[0]
    is_bilevel = age in ("bilevel", "microfilm", "photocopy")
    least = 12.0 if is_bilevel else 9.0 if age == "pencil" else SMALLEST
    height = height or chance.triangular(least, LARGEST, 11 if age == "jpeg" else 20)
    size = round(sheet.width * height), round(sheet.height * height)
    layers = {name: _reduced(plotted(strokes, sheet, chance), size) for name, strokes in sheet.layers.items()}
    shape = layers["text"].shape
    faint = uniform(0.55, 1) if age != "plot" and chance.random() < 0.35 else 1.0
    lines = cv2.convertScaleAbs(cv2.max(layers["line"], layers["terminator"]), alpha=faint)
    if age != "plot" and chance.random() < 0.25:
        lines = _worn(lines, noise, height)
    lettering = layers["text"]
    layers["dirt"] = _dirt(noise, shape, height, age)
    ink: Array = cv2.max(cv2.max(lines, lettering), layers["dirt"]).astype(np.float32) / 255
    if age != "plot" and chance.random() < 0.7:
        ink *= 1 - uniform(0.03, 0.14) * np.abs(_field(noise, shape, height * uniform(0.4, 6)))
    if age == "pencil" or (is_bilevel and chance.random() < 0.2):
        ink *= (0.85 + uniform(0.1, 0.3) * _field(noise, shape, uniform(1, 2.5))).clip(0.1, 1)
    blur = max(height * (uniform(0.045, 0.085) if age == "microfilm" else uniform(0.01, 0.055)), 0.35)
    ink = cv2.GaussianBlur(ink, (0, 0), blur)
    strokes = ink[lettering > 0.6 * lettering.max()]
    peak = float(np.percentile(strokes[::7], 60)) if len(strokes) > 50 else 0.7
    if is_bilevel:
        peak = min(peak, 1.5 * faint * math.erf(style.thin * height / (2.83 * blur)))
        is_bold = style.hand.pen > 0.15
        level = uniform(0.26 + 0.15 * is_bold, 0.55) if age == "microfilm" else uniform(0.38, 0.76)
        grain = _field(noise, shape, uniform(1, 1 + 0.08 * height)) * (peak * level * uniform(0.03, 0.24))
        ink += grain.astype(ink.dtype)
        grey: Array = (ink < peak * level).view(np.uint8) * np.uint8(255)
    else:
        contrast = uniform(0.25, 0.6) if age == "pencil" else uniform(0.6, 1)
        paper = uniform(0.75, 1) * (1 - (age != "plot") * 0.04 * np.abs(_field(noise, shape, 12 * height)))
        light = paper * (1 - contrast * (ink * uniform(1, 1.5)).clip(0, 1))
        light += _field(noise, shape, 1.3) * (uniform(0, 0.055) * contrast * peak * (age != "plot"))
        grey = cv2.convertScaleAbs(light.clip(0), alpha=255)
    if age == "jpeg":
        packed = cv2.imencode(".jpg", grey, [cv2.IMWRITE_JPEG_QUALITY, chance.randint(30, 90)])[1]
        grey = np.asarray(cv2.imdecode(packed, cv2.IMREAD_GRAYSCALE))
    return Scanned(grey, layers, height, age)


def _reduced(canvas: Array, size: tuple[int, int]) -> Array:
    ratio = canvas.shape[1] / size[0]
    for _ in range(max(math.floor(math.log2(ratio) + 0.3), 0)):
        canvas = cv2.resize(canvas, None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA)
    return cv2.resize(canvas, size, interpolation=cv2.INTER_LINEAR)
