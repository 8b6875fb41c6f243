"""Dimension sets and leaders, drawn in the sheet's standard and recorded with their textboxes."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from drafting.sheet import Record, Sheet, arc_points, enclosing_box, unit

# In text heights.
ARROW_LENGTH, ARROW_HALF_WIDTH = 0.95, 0.16
CLEARANCE = 0.4
OVERSHOOT = 0.6
TOLERANCE_HEIGHT = 0.7
ROW_GAP = 0.4


@dataclass(frozen=True)
class Label:
    """A nominal with stacked deviations or, without a nominal, stacked limits. A plain string serves too."""

    nominal: str = ""
    upper: str = ""
    lower: str = ""
    boxed: bool = False


def arrowhead(sheet: Sheet, tip: ArrayLike, angle: float, kind: str | None = None) -> None:
    """A head of the sheet's kind, unless told, that points the way of `angle`."""
    kind, h, tip = kind or sheet.arrowheads, sheet.text_height, np.array(tip, dtype=float)
    back, side = tip - unit(angle) * ARROW_LENGTH * h, unit(angle + 90) * ARROW_HALF_WIDTH * h
    if kind == "filled":
        sheet.fill([back + side, tip, back - side])
    elif kind == "open":
        sheet.ink([back + 1.5 * side, tip, back - 1.5 * side])
    elif kind == "hollow":
        sheet.ink([tip, back + 1.5 * side, back - 1.5 * side, tip])
    elif kind == "tick":
        sheet.ink(tip + np.outer([-h / 2, h / 2], unit(angle + 45)), h / 8)
    elif kind == "dot":
        sheet.fill(arc_points(tip, h / 6))
    else:
        raise ValueError(f"no such arrowhead: {kind}")


def linear(
    sheet: Sheet,
    first: ArrayLike,
    second: ArrayLike,
    offset: float,
    label: str | Label,
    *,
    angle: float | None = None,
    outside: bool = False,
    shift: float = 0.0,
) -> Record:
    """Measure between two points along `angle`, by default from one to the other.

    The line lies `offset` to the left of `first`; `shift` moves the text along it from the middle, and
    `outside` puts the arrows beyond the extension lines.
    """
    points, h = np.array([first, second], dtype=float), sheet.text_height
    angle = _bearing(points[1] - points[0]) if angle is None else angle
    normal = unit(angle + 90)
    tips = points + np.outer((points[0] - points) @ normal + offset, normal)
    for point, tip in zip(points, tips, strict=True):
        if (reach := math.dist(point, tip)) > CLEARANCE * h:
            away = (tip - point) / reach
            sheet.ink([point + away * CLEARANCE * h * (sheet.standard == "ANSI"), tip + away * OVERSHOOT * h])
    way, span = _bearing(tips[1] - tips[0]), math.dist(*tips)
    for tip, outward in zip(tips, (way + 180, way), strict=True):
        arrowhead(sheet, tip, outward + 180 * outside)
    tail = span / 2 + 2 * h * outside
    rows = _line_with_label(sheet, tips.mean(axis=0), way, (-tail, tail), shift, label)
    return _record(sheet, "aligned" if round(angle, 6) % 90 else "linear", span, points, tips, rows)


def radius(
    sheet: Sheet, centre: ArrayLike, size: float, angle: float, label: str | Label, *, extra: float = 0
) -> Record:
    """An arrow from outside onto an arc, where its radius points the way of `angle`; `extra` lengthens it."""
    tip = centre + unit(angle) * size
    arrowhead(sheet, tip, angle + 180)
    return _record(sheet, "radius", size, [centre, tip], [tip], _callout(sheet, tip, angle, label, extra))


def diameter(
    sheet: Sheet, centre: ArrayLike, size: float, angle: float, label: str | Label, *, extra: float = 0
) -> Record:
    """A line across a circle of diameter `size`, with its text outside and `extra` further out."""
    tips = centre + np.outer([-size / 2, size / 2], unit(angle))
    sheet.ink(tips)
    is_roomy = size > 3 * ARROW_LENGTH * sheet.text_height
    for tip, outward in zip(tips, (angle + 180, angle), strict=True):
        arrowhead(sheet, tip, outward + 180 * (not is_roomy))
    if not is_roomy:
        sheet.ink([tips[0], tips[0] - unit(angle) * 1.8 * sheet.text_height])
    return _record(sheet, "diameter", size, tips, tips, _callout(sheet, tips[1], angle, label, extra))


def angular(
    sheet: Sheet,
    vertex: ArrayLike,
    start: float,
    end: float,
    size: float,
    label: str | Label,
    *,
    legs: float = 0,
) -> Record:
    """An arc of radius `size` between two directions; extension lines begin `legs` from the vertex."""
    h, middle = sheet.text_height, (start + end) / 2
    lean = math.degrees(ARROW_LENGTH * h / size / 2)
    tips = [vertex + unit(start) * size, vertex + unit(end) * size]
    for each, tip, way in zip((start, end), tips, (start + lean - 90, end - lean + 90), strict=True):
        if legs < size:
            sheet.ink(vertex + np.outer([legs, size + OVERSHOOT * h], unit(each)))
        arrowhead(sheet, tip, way)
    rows, gap = _label_on_line(sheet, vertex + unit(middle) * size, middle + 90, label)
    spread = math.degrees(gap / size) * (sheet.standard == "ANSI")
    sheet.ink(arc_points(vertex, size, start, middle - spread))
    sheet.ink(arc_points(vertex, size, middle + spread, end))
    return _record(sheet, "angular", end - start, [vertex, *tips], tips, rows)


def ordinate(sheet: Sheet, point: ArrayLike, angle: float, reach: float, label: str, value: float) -> Record:
    """A line of length `reach` from a feature that lies `value` of paper from the datum, then its text."""
    end = point + unit(angle) * reach
    sheet.ink([point + unit(angle) * CLEARANCE * sheet.text_height, end])
    beyond = sheet.text_width(label) / 2 + CLEARANCE * sheet.text_height
    rows = _letter(sheet, label, end + unit(angle) * beyond, _readable(angle))
    return _record(sheet, "ordinate", value, [point], [], rows)


def leader(sheet: Sheet, tip: ArrayLike, knee: ArrayLike, note: str) -> Record:
    """A note on an arrow with a level shoulder."""
    way = _bearing(np.subtract(knee, tip))
    arrowhead(sheet, tip, way + 180, "open" if sheet.arrowheads == "tick" else None)
    sheet.ink([tip, knee])
    sheet.texts += _shoulder(sheet, np.array(knee, dtype=float), way, note)
    sheet.leaders.append({"points": [tip, knee], "text": note})
    return sheet.leaders[-1]


def _bearing(vector: np.ndarray) -> float:
    return math.degrees(math.atan2(vector[1], vector[0]))


def _readable(angle: float) -> float:
    """The direction along a line in which text reads from the bottom or the right."""
    return 90 - round(90 - angle, 6) % 180


def _layout(sheet: Sheet, label: str | Label) -> tuple[list[tuple[str, np.ndarray, float]], np.ndarray]:
    """Rows as (string, start of baseline, height) about the label's centre, and its half width and height."""
    label, h = Label(label) if isinstance(label, str) else label, sheet.text_height
    rows = [(label.nominal, np.array([0, -h / 2]), h)] if label.nominal else []
    if label.upper:
        x = sheet.text_width(label.nominal) + CLEARANCE * h if rows else 0.0
        small = TOLERANCE_HEIGHT * h if rows else h
        rows.append((label.upper, np.array([x, ROW_GAP * small / 2]), small))
        rows.append((label.lower, np.array([x, -small - ROW_GAP * small / 2]), small))
    width = max(at[0] + sheet.text_width(string, height) for string, at, height in rows)
    half = np.array([width / 2, max(at[1] + height for _, at, height in rows)])
    centred = [(string, at - (width / 2, 0), height) for string, at, height in rows]
    return centred, half + CLEARANCE * h * label.boxed


def _letter(sheet: Sheet, label: str | Label, centre: np.ndarray, angle: float) -> list[Record]:
    rows, half = _layout(sheet, label)
    axes = np.array([unit(angle), unit(angle + 90)])
    if isinstance(label, Label) and label.boxed:
        sheet.ink(centre + (half * [[-1, -1], [1, -1], [1, 1], [-1, 1], [-1, -1]]) @ axes)
    return [sheet.letter(string, centre + at @ axes, height, angle) for string, at, height in rows]


def _label_on_line(
    sheet: Sheet, at: np.ndarray, way: float, label: str | Label
) -> tuple[list[Record], float]:
    """Letter the label where the standard has it; also returns how far it reaches along the line."""
    half = _layout(sheet, label)[1] + CLEARANCE * sheet.text_height
    if sheet.standard == "ANSI":
        return _letter(sheet, label, at, 0.0), float(np.min(half / np.maximum(np.abs(unit(way)), 1e-9)))
    angle = _readable(way)
    return _letter(sheet, label, at + unit(angle + 90) * half[1], angle), float(half[0])


def _line_with_label(
    sheet: Sheet, origin: np.ndarray, way: float, span: tuple[float, float], at: float, label: str | Label
) -> list[Record]:
    rows, reach = _label_on_line(sheet, origin + unit(way) * at, way, label)
    if sheet.standard == "ANSI":
        pieces = [(span[0], at - reach), (at + reach, span[1])]
    else:
        pieces = [(min(span[0], at - reach), max(span[1], at + reach))]
    for low, high in pieces:
        if low < high:
            sheet.ink(origin + np.outer([low, high], unit(way)))
    return rows


def _shoulder(sheet: Sheet, knee: np.ndarray, way: float, label: str | Label) -> list[Record]:
    level, h = (0 if unit(way)[0] >= 0 else 180), sheet.text_height
    reach = _layout(sheet, label)[1][0] + CLEARANCE * h
    stub = h * (sheet.standard == "ANSI")
    return _line_with_label(sheet, knee, level, (0, stub), stub + reach, label)


def _callout(sheet: Sheet, tip: np.ndarray, way: float, label: str | Label, extra: float) -> list[Record]:
    h = sheet.text_height
    if sheet.standard == "ANSI":
        sheet.ink([tip, knee := tip + unit(way) * (3.5 * h + extra)])
        return _shoulder(sheet, knee, way, label)
    return _line_with_label(sheet, tip, way, (0, h), 2.5 * h + extra + _layout(sheet, label)[1][0], label)


def _record(
    sheet: Sheet, kind: str, size: float, points: ArrayLike, tips: ArrayLike, rows: list[Record]
) -> Record:
    """`value` is the true measure in the part's units, `box` the logical textbox, `rows` the basic ones."""
    record = {
        "kind": kind,
        "text": " ".join(row["string"] for row in rows),
        "value": size if kind == "angular" else size * sheet.units_per_mm,
        "points": points,
        "tips": tips,
        "box": enclosing_box(np.vstack([row["box"] for row in rows]), rows[0]["angle"]),
        "rows": rows,
    }
    sheet.dimensions.append(record)
    return record
