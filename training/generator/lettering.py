"""A hand, and how it letters a row: each glyph a little different, with fractions, points and primes.

A stacked fraction is spelt with raised and lowered digits, as in `1¹⁵₁₆"`.
"""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, replace
from random import Random

import numpy as np

from cadconv.core.plane import Array
from cadconv.networks.alphabet import FRACTION, NUMERATORS, PLAIN_DIGITS, is_ideograph
from training.generator.fonts import OWN, Font, Glyph, catalogue, glyph_of

TOKEN = re.compile(f"{FRACTION.pattern}|.")
DEVIATION = re.compile(r"[+±][\d.,]+")
BAR = glyph_of([np.array([(0, 0), (1.0, 0)])], False)
SLASH = glyph_of([np.array([(0, 0), (1.0, 1.0)])], False)


@dataclass(frozen=True)
class Hand:
    """Lengths are in capital heights."""

    font: Font
    fallbacks: tuple[Font, ...]
    habit: int
    """Chooses among a character's forms."""
    pen: float
    """For filled glyphs, what is added to their weight is a share of this."""
    boldness: float
    stretch: float
    slant: float
    gap: float
    space: float
    pitch: float
    """Of a typewriter; 0 for proportional lettering."""
    wobble: float
    """0 for a machine, 1 for a careless hand."""
    small: float
    """The height of small capitals that stand for small letters; 0 where it has small letters."""
    fraction: str
    fraction_size: float
    point_rise: float
    point_size: float
    point_gap: float
    prime_rise: float
    prime_gap: float
    prime_size: float
    has_slashed_zero: bool
    squareness: float
    """How far bowls are pushed out into their corners, as by a stencil or an early plotter."""
    lattice: float
    """The step of the grid to which an early plotter holds its pen; 0 for none."""
    x_height: float
    """Of small letters, against the font's own."""
    quirks: float
    """How far its glyphs are bent out of shape, for the same `wobble`."""
    raised: float
    """The size of a deviation that is squeezed in above the end of its value; 1 for one in line."""

    def glyph(self, char: str, chance: Random) -> Glyph:
        own_sign = char in "Ø±°×□\"'*" and (self.habit + ord(char)) % 3 == 0
        for font in (OWN if own_sign else self.font, OWN, *self.fallbacks):
            if forms := font.forms(char):
                pick = (
                    hash((self.habit, ord(char))) if chance.random() > 0.15 * self.wobble else id_of(chance)
                )
                is_cursive = self.slant > 0.12 or self.habit % 2 == 0  # GOST's upright letters are, too
                is_italic = font is OWN and is_cursive and char.islower() and char > "\u0400"
                return forms[pick % max(len(forms) - is_italic, 1)]  # the last form is the upright one
        return OWN.forms("□")[0]


def id_of(chance: Random) -> int:
    return chance.getrandbits(24)


def random_hand(chance: Random, split: str, needs: str = "", *, is_machine: bool = False) -> Hand:
    """`needs` are characters that its font should have."""
    fonts, weights = catalogue(split)
    able = [all(font.forms(char) for char in needs) for font in fonts]
    font = chance.choices(fonts, np.multiply(weights, able).tolist() if any(able) else weights)[0]
    fallbacks = [
        f
        for f in catalogue("own" if split == "own" else "train")[0]
        if f.name.startswith(("osi", "wqy", "Klee"))
    ]
    uniform = chance.uniform
    wobble = {"own": uniform(0.1, 1.1), "hand": uniform(0.1, 0.7), "capitals": 0.3}.get(
        font.kind, uniform(-0.5, 0.6)
    )
    wobble = 0.0 if is_machine else max(wobble, 0.0)
    leans = chance.random() < (0.45 if font.kind in ("own", "pen") else 0.15)
    leans = leans and not re.search("[Ii]tal|_i|56|it\\.|si\\.|mo\\.", font.name)
    return Hand(
        font=font,
        fallbacks=tuple(chance.sample(fallbacks, len(fallbacks))),
        habit=id_of(chance),
        pen=chance.triangular(0.055, 0.21, 0.09),
        boldness=0 if re.search("Bold|bx|DIN|Yusei", font.name) else chance.choice([0, 0, 0.2, 0.4]),
        stretch=math.exp(chance.gauss(0.03 if font is OWN else -0.03, 0.17)),
        slant=uniform(0.15, 0.45) if leans else chance.gauss(0, 0.06) * wobble,
        gap=chance.triangular(0.0, 0.38, 0.13),
        space=chance.triangular(0.22, 1.3, 0.4),
        pitch=uniform(0.82, 1.1) if font.kind == "typewriter" or chance.random() < 0.04 else 0.0,
        wobble=wobble,
        small=uniform(0.7, 0.85) if chance.random() < 0.05 or font.kind == "capitals" else 0.0,
        fraction=chance.choice(["bar", "bar", "bar", "barless", "slanted", "slanted"]),
        fraction_size=min(uniform(0.58, 1.2), 1.0),
        point_rise=uniform(0.1, 0.55) if chance.random() < 0.45 * wobble else 0.0,
        point_size=uniform(0.9, 1.7 + 0.6 * wobble),
        point_gap=uniform(-0.1, 0.12) * (1 if wobble else 0.4),
        prime_rise=uniform(0.05, 0.42) * (chance.random() < (0.8 if wobble else 0.3)),
        prime_gap=uniform(-0.3, 0.25) if chance.random() < 0.6 else 0.0,
        prime_size=uniform(1, 1.7) if chance.random() < 0.5 else 1.0,
        has_slashed_zero=chance.random() < 0.03,
        squareness=uniform(0.2, 0.8) * (chance.random() < 0.25),
        lattice=1 / chance.randint(7, 10)
        if font.kind in ("own", "pen") and wobble < 0.2 and chance.random() < 0.2
        else 0,
        x_height=uniform(0.92, 1.15) if wobble else 1.0,
        quirks=chance.choice([1, 1, uniform(1, 2)]),
        raised=uniform(0.6, 0.9) if chance.random() < 0.3 else 1.0,
    )


def stencil_hand(chance: Random, split: str) -> Hand:
    """Wide, round and bold, with points tucked in: American lettering guides, which microfilm then clogs."""
    hand, uniform = random_hand(chance, split), chance.uniform
    fonts = [
        font
        for font in catalogue(split)[0]
        if font is OWN or re.match("routed-gothic(-wide)?\\.|romans|simplex", font.name)
    ]
    return replace(
        hand,
        font=chance.choice(fonts or [hand.font]),
        pen=uniform(0.11, 0.21),
        boldness=uniform(0.1, 0.45),
        stretch=uniform(0.95, 1.35),
        slant=0.0,
        gap=uniform(0, 0.16),
        pitch=0.0,
        wobble=uniform(0.05, 0.35),
        point_rise=0.0,
        point_size=uniform(1, 1.5),
        point_gap=uniform(-0.1, 0.01),
        squareness=0.0,
    )


def gost_hand(chance: Random, split: str) -> Hand:
    """Slanted, narrow and close, in a broad pen, as GOST 2.304 was lettered in ink."""
    hand, uniform = random_hand(chance, split, "бЖ"), chance.uniform
    fonts = [font for font in catalogue(split)[0] if font is OWN or "gost" in font.name] or [hand.font]
    return replace(
        hand,
        font=chance.choice(fonts + fonts[-1:] * 3),
        pen=uniform(0.09, 0.21),
        stretch=uniform(0.75, 1.15),
        slant=uniform(0.15, 0.38) * (chance.random() < 0.85),
        gap=uniform(-0.02, 0.18),
        space=chance.triangular(0.15, 1.4, 0.4),
        x_height=uniform(0.95, 1.22),
        pitch=0.0,
        wobble=uniform(0.25, 0.8),
        small=0.0,
        point_rise=0.0,
    )


@dataclass(frozen=True, eq=False)
class Lettered:
    """A row's ink. It starts at x = 0, and its capitals reach from y = 0 to 1."""

    points: Array
    glyphs: list[Glyph]
    pens: list[float]
    width: float
    bottom: float
    top: float


Placed = tuple[Glyph, float, float, float, float, float]
"""A glyph, its place, its scales along and up, and its pen."""


def letter(string: str, hand: Hand, chance: Random) -> Lettered:
    tokens = [found[0] for found in TOKEN.finditer(string)]
    is_lone = bool(FRACTION.fullmatch(string.strip("\"'()")))
    placed: list[Placed] = []
    x, before, squeezed = 0.0, "", None
    for number, token in enumerate(tokens):
        if before.isdigit() and DEVIATION.fullmatch("".join(tokens[number:])):
            squeezed = len(placed), x
        if token == " ":
            space = hand.space * (1 + 0.2 * hand.wobble * chance.gauss(0, 1))
            x += hand.pitch * hand.stretch or max(space, 0.9 * hand.gap)
        elif len(token) > 1:
            x = _fraction(
                token, x, chance.uniform(0.85, 1) if is_lone else hand.fraction_size, hand, chance, placed
            )
        else:
            x = _character(token, before, x, hand, chance, placed)
        before = token
    if squeezed:
        (first, start), size = squeezed, hand.raised
        placed[first:] = [
            (
                glyph,
                start + (left - start) * size,
                rise * size + 1.3 * (1 - size),
                along * size,
                up * size,
                pen,
            )
            for glyph, left, rise, along, up, pen in placed[first:]
        ]
    points = _varied(placed, hand, chance)
    low, high = points.min(axis=0), points.max(axis=0)
    points[:, 0] -= low[0] - hand.pen / 2
    glyphs, pens = [item[0] for item in placed], [item[5] for item in placed]
    return Lettered(points, glyphs, pens, float(high[0] - low[0] + hand.pen), float(low[1]), float(high[1]))


def _character(char: str, before: str, x: float, hand: Hand, chance: Random, placed: list[Placed]) -> float:
    size, rise = 1.0, 0.0
    if hand.small and char.islower() and len(char.upper()) == 1:
        char, size = char.upper(), hand.small
    if char in NUMERATORS:  # half a centimetre, on a building plan
        char, size, rise = char.translate(PLAIN_DIGITS), chance.uniform(0.6, 0.85), chance.uniform(0.45, 0.75)
    is_dot = char == "." and (hand.wobble > 0 or hand.font.kind == "pen")
    glyph = OWN.forms(".")[0] if is_dot else hand.glyph(char, chance)
    pen = hand.pen * (hand.boldness if glyph.is_filled else hand.point_size if is_dot else 1)
    stretch = min(hand.stretch, 1.1) if is_ideograph(char) else hand.stretch
    size *= hand.prime_size if char in "\"'" else 1
    width = glyph.width * stretch * size
    gap = hand.gap + (hand.pen if not glyph.is_filled else 0.05) + 0.05 * hand.wobble * chance.gauss(0, 1)
    if hand.pitch and not is_ideograph(char):
        gap = max(hand.pitch * stretch - width, pen + 0.03)
    elif char in ".,":
        gap, rise = gap + 2 * hand.point_gap, hand.point_rise * (char == ".") * (not before.isalpha())
    elif char in "\"'" and len(before) > 1:
        rise = chance.uniform(0.1, 1.1 * hand.fraction_size)
        x += chance.uniform(-0.25, 0.15)
    elif char in "\"'" and before.isdigit():
        rise, gap = hand.prime_rise, gap + hand.prime_gap
    rise -= (size - 1) * 0.78 * (char in "\"'")
    placed.append(
        (glyph, x + gap / 2, rise, stretch * size, size * (hand.x_height if char.islower() else 1), pen)
    )
    if char == "0" and hand.has_slashed_zero:
        placed.append((SLASH, x + gap / 2 + 0.15 * width, 0.15, 0.7 * width, 0.7, hand.pen))
    is_clear = char in "\"'" and before.isdigit() and rise + 0.78 * size > 0.95 and hand.habit % 3 > 0
    return x + (width + gap) * (chance.uniform(0, 0.5) if is_clear else 1)  # the next may stand under a prime


def _fraction(token: str, x: float, size: float, hand: Hand, chance: Random, placed: list[Placed]) -> float:
    over, under = (part.translate(PLAIN_DIGITS) for part in FRACTION.findall(token)[0])
    pen, gap = hand.pen * (0.5 + size / 2), (hand.gap / 2 + hand.pen + 0.03) * size
    size *= 0.85 if hand.fraction == "slanted" else 1
    rows = [[hand.glyph(digit, chance) for digit in part] for part in (over, under)]
    widths = [sum(g.width * hand.stretch * size + gap for g in row) - gap for row in rows]
    x += hand.gap / 2 + chance.uniform(0, 0.4)
    if hand.fraction == "slanted":
        lift, apart = chance.uniform(-0.25, 0.1) * size, chance.uniform(0.15, 0.45)
        starts = (x, 0.5 + lift), (x + widths[0] + apart, 0.5 - size - lift)
        run, reach = chance.uniform(0.45, 0.95), (size + lift) * chance.uniform(0.8, 1.15) + 0.1
        placed.append((SLASH, x + widths[0] + (apart - run) / 2, 0.5 - reach, run, 2 * reach, pen))
        width = sum(widths) + apart
    else:
        clear, width = pen / 2 + chance.uniform(0.04, 0.26), max(widths) + chance.uniform(0.05, 0.6)
        starts = (x + (width - widths[0]) / 2, 0.5 + clear), (x + (width - widths[1]) / 2, 0.5 - clear - size)
        if hand.fraction == "bar":
            placed.append((BAR, x, 0.5, width, 1.0, pen))
    for row, (left, rise) in zip(rows, starts, strict=True):
        for glyph in row:
            weight = pen * (hand.boldness if glyph.is_filled else 1)
            placed.append((glyph, left, rise, hand.stretch * size, size, weight))
            left += glyph.width * hand.stretch * size + gap
    return x + width + hand.gap / 2 + 0.05


def _varied(placed: list[Placed], hand: Hand, chance: Random) -> Array:
    """Each glyph has its own size, lean and bends, each stroke its own slip, and the baseline wanders."""
    sizes = [len(item[0].points) for item in placed]
    x, y = np.concatenate([item[0].points for item in placed]).T
    left, rise, along, up = np.repeat(np.array([item[1:5] for item in placed]), sizes, axis=0).T
    if hand.squareness:
        half = np.repeat([max(item[0].width / 2, 1e-3) for item in placed], sizes)
        is_curve = np.repeat([len(item[0].points) > 18 for item in placed], sizes)
        across, tall = x / half - 1, np.clip(2 * y - 1, -1, 1)
        x = x + is_curve * hand.squareness * half * 0.6 * across * (1 - across**2) * tall**2
        y = y + is_curve * hand.squareness * 0.3 * tall * (1 - tall**2) * across**2
    if hand.lattice:
        x, y = (np.round(axis / hand.lattice) * hand.lattice for axis in (x, y))
    if wobble := hand.wobble:
        noise = np.random.default_rng(id_of(chance))
        n = np.repeat(noise.standard_normal((len(placed), 14)), sizes, axis=0).T
        bend_x = 0.03 * n[0] * np.sin(4.5 * y + 3 * n[1]) + 0.025 * n[2] * np.sin(5 * x + 3 * y + 3 * n[3])
        bend_y = 0.03 * n[4] * np.sin(5 * x + 3 * n[5]) + 0.035 * n[6] * np.sin(3.2 * y)
        x, y = (
            x + wobble * (hand.quirks * bend_x + 0.08 * n[7] * x + 0.07 * n[8] * (y - 0.5)),
            y + wobble * (hand.quirks * bend_y + 0.055 * n[9] * (y - 0.3) + 0.06 * n[10] * x + 0.035 * n[11]),
        )
        counts = [c for g, *_ in placed for c in ((len(g.points),) if g.is_filled else g.counts)]
        slips = np.repeat(noise.standard_normal((len(counts), 2)), counts, axis=0) * 0.02 * wobble
        x, y = x + slips[:, 0], y + slips[:, 1] + 0.05 * wobble * np.sin(0.6 * left + 3 * n[12, 0])
    x, y = left + along * x, rise + up * y
    return np.column_stack([x + hand.slant * (y - 0.5), y])
