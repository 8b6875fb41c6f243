"""How one sheet is drawn: its standard, its notation, its hands, its pens and its terminators."""

from __future__ import annotations

import math
from dataclasses import dataclass
from random import Random

from training.generator.lettering import Hand, gost_hand, random_hand, stencil_hand
from training.generator.wording import Notation, random_notation

HEADS = {
    "ISO": {"filled": 8, "open": 3, "closed": 2, "notched": 1, "curved": 1, "tick": 1, "dot": 1, "circle": 2},
    "GOST": {"filled": 8, "open": 1, "notched": 3, "curved": 1, "tick": 1},
    "ANSI": {"filled": 7, "open": 2, "closed": 1, "notched": 2, "curved": 4},
    "ARCH": {"tick": 7, "dot": 2, "circle": 3, "open": 1, "curved": 1, "filled": 1},
}


@dataclass(frozen=True)
class Style:
    """Lengths are in the height of the sheet's digits."""

    standard: str
    notation: Notation
    hand: Hand
    second_hand: Hand
    """Of printed forms and captions."""
    thin: float
    thick: float
    dash: float
    tremor: float
    """By which lines miss their points."""
    head: str
    head_length: float
    head_width: float
    """Over its length."""
    is_text_in_line: bool
    """In a gap of the dimension line, not above it."""
    is_text_level: bool
    clearance: float
    """Between a text and its dimension line; below 0 they touch."""
    leading: float
    """From one baseline to the next."""
    tolerances: float
    """The share of dimensions that have one."""
    scale: float
    """Units of the notation for one digit height."""
    to_scale: float
    """The share of dimensions that state the length which is drawn."""


def random_style(chance: Random, split: str) -> Style:
    uniform = chance.uniform
    standard = chance.choices(["ISO", "GOST", "ANSI", "ARCH"], [25, 22, 33, 20])[0]
    notation = random_notation(chance, standard, split != "own")
    needs, is_plot = (
        "бЖ" if notation.language == "ru" else "",
        chance.random() < (0.55 if standard in ("ISO", "ARCH") else 0.2),
    )
    hand = random_hand(chance, split, needs, is_machine=is_plot)
    if standard == "GOST" and not is_plot and chance.random() < 0.65:
        hand = gost_hand(chance, split)
    elif notation.kind == "decimal" and not is_plot and chance.random() < 0.5:
        hand = stencil_hand(chance, split)
    thin = min(hand.pen * uniform(0.5, 1.2), 0.2)
    head = chance.choices(list(HEADS[standard]), list(HEADS[standard].values()))[0]
    solid_width = (0.11, 0.24) if head == "filled" and chance.random() < 0.3 else (0.2, 0.6)
    is_ansi = standard == "ANSI" and chance.random() < 0.85
    scales = {"metric": (0.8, 12), "decimal": (0.03, 0.6), "fraction": (0.08, 1.5), "feet": (3, 30)}[
        notation.kind
    ]
    return Style(
        standard=standard,
        notation=notation,
        hand=hand,
        second_hand=random_hand(chance, split, needs, is_machine=is_plot or chance.random() < 0.5),
        thin=thin,
        thick=min(thin * chance.choice([1, 1.5, 2, 2, 2.6]), 0.3),
        dash=math.exp(uniform(-1.1, 0.4)),
        tremor=0.08 * hand.wobble * (chance.random() < 0.3),
        head=head,
        head_length=uniform(0.3, 0.6) if chance.random() < 0.15 else uniform(0.6, 1.7),
        head_width=uniform(*(solid_width if head in ("filled", "closed") else (0.28, 1.1))),
        is_text_in_line=is_ansi or chance.random() < (0.3 if standard == "ARCH" else 0.08),
        is_text_level=chance.random() < (0.6 if is_ansi else 0.05),
        clearance=uniform(-0.08, 0.12) if chance.random() < 0.35 else uniform(0.12, 0.6),
        leading=uniform(1.1, 1.45) if chance.random() < 0.5 else uniform(1.45, 2.0),
        tolerances=chance.choice([0, 0.1, 0.3, 0.6]),
        scale=math.exp(uniform(*map(math.log, scales)))
        * (30 if (standard, notation.kind) == ("ARCH", "metric") else 1),
        to_scale=chance.choice([0, 0, 0, 0.85, 1]),
    )
