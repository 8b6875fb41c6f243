"""What the page's panel shows of one thing, as JSON. Coordinates are in the sheet frame."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely

from cadconv.core.dimension import DimensionSet
from cadconv.core.drawing import Doubt
from cadconv.core.plane import Array
from cadconv.core.primitives import Arc, Bar
from cadconv.core.sheet import Requirement
from cadconv.core.text import Textbox
from cadconv.corrections.entities import Entity, ring
from cadconv.review.session import Result

Record = dict[str, Any]


def rounded(points: Array | Sequence[Any]) -> Any:
    """As lists, to a hundredth of a pixel."""
    return np.round(points, 2).tolist()


def text_card(text: Textbox) -> Record:
    """`rows` are what can be typed over."""
    row = {"text": text.string, "points": rounded(text.box.corners)}
    return {"what": "text", "outline": rounded(ring(text.box)), "rows": [row], "confidence": text.confidence}


def dimension_card(dimension: DimensionSet) -> Record:
    """`grips` are the points that it measures, which can be dragged; an angle or an ordinate has none."""
    figure, is_round = dimension.figure, dimension.kind in ("radius", "diameter")
    grips = [] if figure.vertex or dimension.kind == "ordinate" else list(figure.origins)
    if dimension.kind == "diameter":
        grips = [np.mean(figure.tips, axis=0).tolist(), figure.tips[1]]
    return text_card(Textbox(dimension.box, string=dimension.text)) | {
        "what": "dimension",
        "confidence": None,
        "origins": rounded(figure.origins),
        "grips": rounded(grips),
        "drawn_as": "round" if is_round else "length",
        **{name: getattr(dimension, name) for name in ("kind", "measured", "status", "reason")},
    }


def requirement_card(requirement: Requirement) -> Record:
    """Of a tolerance frame, a datum mark or a surface mark."""
    text = Textbox(requirement.box, string=requirement.text, confidence=requirement.confidence)
    return text_card(text) | {"what": requirement.kind}


def card_of(entity: Entity, pen: float) -> Record:
    """Of anything that can be selected."""
    match entity.item:
        case Textbox():
            return text_card(entity.item)
        case DimensionSet():
            return dimension_card(entity.item)
        case Requirement():
            return requirement_card(entity.item)
    line = shapely.LineString(entity.outline).simplify(pen / 4)
    card = {"what": entity.what, "layer": entity.layer, "outline": rounded(shapely.get_coordinates(line))}
    if entity.what == "stroke":
        card["linetype"] = entity.item.linetype.family if entity.item.linetype else "CONTINUOUS"
        if isinstance(entity.item.shape, Bar | Arc) and math.dist(*entity.outline[[0, -1]]) > pen:
            card["grips"] = rounded(entity.outline[[0, -1]])
    return card


def doubt_cards(doubts: Sequence[Doubt], result: Result) -> list[Record]:
    """The worst first."""
    drawing = result.outcome.drawing
    dimensions = {dimension.box: dimension for dimension in drawing.dimensions}
    requirements = {requirement.box: requirement for requirement in drawing.requirements}

    def card(doubt: Doubt) -> Record:
        if correction := result.outcome.stale.get(doubt):
            return {
                "what": "correction",
                "outline": rounded(ring(doubt.box)),
                "correction": correction.record(),
            }
        if doubt.box in dimensions:
            return dimension_card(dimensions[doubt.box])
        if doubt.box in requirements:
            return requirement_card(requirements[doubt.box])
        return text_card(Textbox(doubt.box, string=doubt.reading)) | {"confidence": None}

    facts = "reading", "measured", "reason", "severity"
    return [
        card(doubt) | {"doubt": doubt.kind} | {name: getattr(doubt, name) for name in facts}
        for doubt in sorted(doubts, key=lambda doubt: -doubt.severity)
    ]


def readings(result: Result) -> list[Record]:
    """Everything that was read and that nobody has vouched for, the least sure first."""
    drawing = result.outcome.drawing
    doubts = [doubt for doubt in drawing.doubts if doubt.kind != "correction"]
    doubted = {doubt.box for doubt in doubts}
    rest = [(t.confidence, text_card(t)) for t in drawing.texts if t.box not in doubted and not t.is_typed]
    rest += [
        (min(row.confidence for row in d.figure.rows), dimension_card(d))
        for d in drawing.dimensions
        if d.box not in doubted and not d.is_confirmed
    ]
    rest += [
        (r.confidence, requirement_card(r))
        for r in drawing.requirements
        if r.box not in doubted and r.confidence < 1
    ]
    return [*doubt_cards(doubts, result), *(card for _, card in sorted(rest, key=lambda pair: pair[0]))]
