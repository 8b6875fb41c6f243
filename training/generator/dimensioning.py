"""Dimension sets and leaders, as each standard and each habit draws them."""

from __future__ import annotations

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np

from cadconv.core.plane import Array, Box, point
from cadconv.networks.alphabet import with_plain_fractions
from training.generator import wording
from training.generator.fonts import spline
from training.generator.sheet import Placed, Sheet, TrueDimension, arc, extent, heading, rectangle
from training.generator.terminators import POINTED, arrow, terminate

CROSSED = 0.16
"""The share of a dimension's text that other lines may cross."""


def readable(angle: float) -> float:
    return 1.75 - (1.75 - angle) % math.pi


def _value(sheet: Sheet, size: float) -> float:
    style, step = sheet.style, sheet.style.notation.step
    if sheet.chance.random() < style.to_scale:
        return max(round(size * style.scale / step), 1) * step
    if size < 2.5 and style.notation.kind == "metric" and sheet.chance.random() < 0.7:
        return sheet.chance.randint(1, sheet.chance.choice([5, 9, 25]))
    return wording.any_value(sheet.chance, style.notation)


def value_block(sheet: Sheet, size: float, sign: str = "") -> list[Placed]:
    """The rows that state a length of the sheet: the value, perhaps a tolerance, perhaps a remark."""
    style, chance, notation = sheet.style, sheet.chance, sheet.style.notation
    value = _value(sheet, size)
    suffix = ""
    if sign and notation.kind != "metric" and style.hand.habit % 4:
        sign, suffix = (
            "",
            " " + chance.choice({"Ø": ["DIA", "DIA.", "D", "Diam."], "R": ["R", "R", "RAD"]}[sign]),
        )
    elif notation.language == "en" and chance.random() < 0.12:
        suffix = " " + chance.choice(wording.REMARKS[:5] + ["BSC"])
    elif notation.kind == "metric" and chance.random() < 0.1:
        suffix = chance.choice(["", " "]) + chance.choice(wording.FITS)
    elif chance.random() < 0.04:
        suffix = "*"
    nominal = sign + wording.length(value, notation)
    if (
        not sign
        and chance.random() < 0.03
        and round(value / notation.step) % (count := chance.randint(2, 6)) == 0
    ):
        nominal = f"{count}×{wording.length(value / count, notation)}={nominal}"
    elif not sign and size < 2 and chance.random() < 0.2:
        nominal += chance.choice(["×", " × ", " X "]) + "45°"
    if notation.kind == "metric" and not suffix and chance.random() < (0.3 if sign == "Ø" else 0.02):
        return _fitted(sheet, nominal)
    if chance.random() < style.tolerances and notation.kind != "feet":
        block = _toleranced(sheet, nominal, value, suffix)
    else:
        block = [sheet.row(f"({nominal})" if chance.random() < 0.05 else nominal + suffix)]
    if chance.random() < 0.13:
        left, bottom, right, _ = extent(block)
        below = sheet.row(wording.remark(chance, notation), size=chance.choice([1, 1, 0.85]))
        start = chance.choice([left, (left + right - below.end) / 2])
        block.append(replace(below, x=start, y=bottom + 1 - style.leading - max(below.ink.top, 1)))
    return block


def _toleranced(sheet: Sheet, nominal: str, value: float, suffix: str) -> list[Placed]:
    chance, notation, leading = sheet.chance, sheet.style.notation, min(sheet.style.leading, 1.6)
    one, two = (wording.deviation(chance, notation) for _ in "12")
    forms = {"decimal": ["limits"] * 5, "metric": ["limits"]}.get(notation.kind, [])
    form = chance.choice(
        [*forms, "inline", "inline", "raised", "beneath", *(["stacked"] * 2 if forms else [])]
    )
    if form == "inline":
        return [sheet.row(f"{nominal}{suffix}{chance.choice(['', ' '])}{chance.choice('±±±±+')}{one}")]
    if form == "limits":
        other = wording.length(
            value + chance.randint(1, min(30, int(value / notation.step / 8) + 1)) * notation.step, notation
        )
        upper, lower = chance.sample([nominal, other], 2)
        block = [sheet.row(upper, y=leading / 2), sheet.row(lower, chance.gauss(0, 0.06), -leading / 2)]
        return _with_words(sheet, block, suffix.strip(), 0.55)
    first, size = sheet.row(nominal + suffix), chance.uniform(0.55, 0.85)
    start = first.end + chance.uniform(0.03, 0.5)
    if form == "beneath":
        return [
            first,
            sheet.row(f"±{one}", chance.uniform(-0.5, 1), 1 - leading - size + first.ink.bottom, size),
        ]
    if form == "raised":
        sign = chance.choice("±±+-")
        return [
            first,
            sheet.row(
                sign + one,
                start,
                chance.uniform(-0.35, -0.1) if sign == "-" else chance.uniform(0.4, 0.75),
                size,
            ),
        ]
    size = chance.choice([size, size, 1])
    upper, lower = chance.choice(
        [(f"+{one}", f"-{two}")] * 2 + [(f"+{one}", "0"), ("0", f"-{two}"), (f"+{one}", f"+{two}")]
    )
    low = chance.choice([0, 0.5 - size * (1 + leading) / 2])
    rows = (upper, low + size * leading), (lower, low)
    block = [first, *(sheet.row(text, start + 0.7 * size * (text == "0"), y, size) for text, y in rows)]
    return _with_words(sheet, block, "", 0.25)


def _with_words(sheet: Sheet, block: list[Placed], words: str, share: float) -> list[Placed]:
    """So many stacks have words beside them, half way between their rows."""
    chance = sheet.chance
    if not words and chance.random() < share:
        words = chance.choice(["× 45°", "X 45°", *[wording.remark(chance, sheet.style.notation)] * 6])
    return [*block, sheet.row(words, extent(block)[2] + chance.uniform(0.08, 0.7))] if words else block


def _fitted(sheet: Sheet, nominal: str) -> list[Placed]:
    """With the hole's fit over the shaft's."""
    chance, first = sheet.chance, sheet.row(nominal)
    size, start = chance.choice([1, chance.uniform(0.55, 0.9)]), first.end + chance.uniform(-0.05, 0.5)
    pitch = size * chance.uniform(1.1, 1.6)
    middle = 0.5 - (size + pitch) / 2
    low = chance.choice([0, middle, chance.uniform(0, middle)])
    hole, shaft = (
        chance.choice([fit for fit in wording.FITS if case(fit)]) for case in (str.isupper, str.islower)
    )
    return [first, sheet.row(hole, start, low + pitch, size), sheet.row(shaft, start, low, size)]


def _record(sheet: Sheet, kind: str, block: list[Placed], start: Array, end: Array) -> None:
    text = with_plain_fractions(" ".join(row.string for row in block))
    sheet.dimensions.append(
        TrueDimension(kind, text, (point(start), point(end)), tuple(sheet.rows[-len(block) :]))
    )


def linear(
    sheet: Sheet,
    first: Array,
    second: Array,
    angle: float,
    offset: float,
    sign: str = "",
    crossed: float = CROSSED,
    stated: str = "",
) -> bool:
    """Between two points, measured along `angle`, on a line that passes `offset` to the left of the first."""
    style, chance = sheet.style, sheet.chance
    along, aside = Box((0, 0), angle, 0, 0).axes
    size = float((second - first) @ along)
    start = first + offset * aside
    end = start + size * along
    if size < 0:
        start, end, first, second, size = end, start, second, first, -size
    if size < 0.25 or sheet.crosses_lettering(start, end):
        return False
    block = [sheet.row(stated)] if stated else value_block(sheet, size, sign)
    left, bottom, right, top = extent(block)
    way = 0.0 if style.is_text_level else readable(angle) + math.pi * (chance.random() < 0.02)
    c, s = abs(math.cos(way - angle)), abs(math.sin(way - angle))
    half, breadth = (
        (c * (right - left) + s * (top - bottom)) / 2,
        (s * (right - left) + c * (top - bottom)) / 2,
    )
    head = style.head_length * (style.head in POINTED)
    is_in_line = style.is_text_in_line or s > 0.3
    is_forced = (
        style.hand.wobble == 0 and style.hand.habit % 3 == 0
    )  # CAD that keeps every text in the middle
    is_inside = size > 2 * half + 0.2 or is_forced or chance.random() < 0.1 * (size > half and not is_in_line)
    has_inner_heads = size > 2 * head + (2 * half + 0.1 if is_in_line and is_inside else 0.3) or not head
    if is_in_line and not has_inner_heads and size > 2 * half + 0.7 and style.hand.habit % 5 < 2:
        has_inner_heads, head = True, (size - 2 * half) / 2  # squeezed in against the text
    at = size / 2 + chance.gauss(0, 0.12) * max(size - 2 * half - 2 * head, 0)
    if not is_inside:
        at = size / 2 + chance.choice([-1, 1]) * (size / 2 + half + head + chance.uniform(0.3, 1.5))
    lift = (
        0.0
        if is_in_line
        else (breadth + style.clearance + style.hand.pen) * (-1 if chance.random() < 0.05 else 1)
    )
    up = heading(way + math.pi / 2)
    is_split = len(block) > 1 and abs(block[0].y + block[1].y) < 1e-6 and s < 0.3 and is_in_line
    centre = start + at * along + lift * up + chance.gauss(0, 0.1) * style.hand.wobble * aside
    if is_in_line and len(block) == 1 and s < 0.3:
        centre += up * (top + bottom - 1) / 2
    if not sheet.write_centred(block, centre, way, "dimension", crossed):
        return False
    _record(sheet, "linear", block, start, end)
    if len(block) == 3 and block[1].string[0].isupper() and chance.random() < 0.7:  # the bar of a fit
        y = (block[1].y + block[2].y + block[2].size) / 2
        bar = np.array([(block[1].x, y), (right, y)]) - ((left + right) / 2, (bottom + top) / 2)
        sheet.line(bar @ Box((0, 0), way, 0, 0).axes + centre)
    stub = (head + chance.uniform(0.4, 1.5)) * (not has_inner_heads) + 0.5 * (not head)
    low, high = min(-stub, at - half), max(size + stub, at + half)
    gaps = [(at - half - style.clearance, at + half + style.clearance)] * is_in_line
    if (is_split and len(block) == 2 and style.leading > 1.3) or _is_barless(block, sheet, s):
        gaps = []
    if is_in_line and s < 0.3 and style.hand.habit % 7 == 3:  # the line was ruled first
        gaps = [(at - half * (kept := chance.uniform(0, 1)), at + half * kept)]
    gaps += [(0.0, size)] * (is_in_line and not has_inner_heads)
    linetype = "hidden" if style.hand.habit % 23 == 0 else ""
    for gap_start, gap_end in [*sorted(gaps), (high, high)]:
        if gap_start > low:
            sheet.line([start + low * along, start + gap_start * along], linetype=linetype)
        low = max(low, gap_end)
    for origin, tip, way_out in (first, start, angle + math.pi), (second, end, angle):
        terminate(sheet, tip, way_out + math.pi * (not has_inner_heads), length=head)
        if (reach := math.dist(origin, tip)) > 0.5:
            out = (tip - origin) / reach
            sheet.line(
                [origin + 0.4 * out * (style.standard in ("ANSI", "ARCH")), tip + 0.55 * out],
                linetype=linetype,
            )
    if chance.random() < 0.025:
        frame = rectangle(left, bottom, right, top) - ((left + right) / 2, (bottom + top) / 2)
        sheet.line((frame + 0.3 * np.sign(frame)) @ Box((0, 0), way, 0, 0).axes + centre)
    return True


def cramped_chain(sheet: Sheet, places: list[Array], angle: float, offset: float) -> None:
    """Short sizes in a row, as CAD leaves them: each bare value in its middle, whether it fits or not."""
    style, chance = sheet.style, sheet.chance
    along, aside = Box((0, 0), angle, 0, 0).axes
    tips = [place + offset * aside for place in places]
    if sheet.crosses_lettering(tips[0], tips[-1]):
        return
    way, overshoot = readable(angle), chance.uniform(0.3, 1.5)
    head = (
        style.head if style.head not in POINTED or chance.random() < 0.3 else chance.choice(["tick", "dot"])
    )
    drawn = [tips[0] - 0.5 * along]
    for start, end in pairwise(tips):
        block = [sheet.row(wording.length(_value(sheet, math.dist(start, end)), style.notation))]
        half = block[0].end / 2 + 0.15
        lifts = [0.0] * (style.is_text_in_line and 2 * half < math.dist(start, end)) + [1, -1, 2.8]
        for lift in (0.5 + abs(style.clearance) + style.hand.pen) * np.array(lifts):
            centre = (start + end) / 2 + lift * heading(way + math.pi / 2)
            if sheet.write_centred(block, centre, way, "dimension", 2 * CROSSED, chance.uniform(0.05, 0.2)):
                _record(sheet, "linear", block, start, end)
                drawn += [] if lift else [centre - half * along, centre + half * along]
                break
        terminate(sheet, start, angle + math.pi, head)
        if head in POINTED or end is tips[-1]:
            terminate(sheet, end, angle, head)
    for piece in np.reshape([*drawn, tips[-1] + 0.5 * along], (-1, 2, 2)):
        sheet.line(piece)
    for place, tip in zip(places, tips, strict=True):
        sheet.line([place, tip + math.copysign(overshoot, offset) * aside])


def _is_barless(block: list[Placed], sheet: Sheet, across: float) -> bool:
    """The dimension line may be the bar of a lone fraction."""
    is_lone = len(block) == 1 and block[0].string[0] > "\x7f" and block[0].string[0] != "Ø"
    hand = sheet.style.hand
    return is_lone and across < 0.1 and hand.fraction in ("barless", "bar")[: 1 + hand.habit % 2]


def ordinate(sheet: Sheet, datum: Array, feature: Array, angle: float, offset: float) -> None:
    """The value stands at the end of a line from the feature."""
    along, aside = Box((0, 0), angle, 0, 0).axes
    size, end = float((feature - datum) @ along), feature + offset * aside
    block = [sheet.row(wording.length(size * sheet.style.scale, sheet.style.notation) if size else "0")]
    centre = end + math.copysign(block[0].end / 2 + 0.35, offset) * aside
    if sheet.write_centred(block, centre, readable(angle + math.pi / 2), "dimension", CROSSED):
        sheet.line([feature, end])
        _record(sheet, "ordinate", block, end - size * along, end)


def leader(sheet: Sheet, tip: Array, angle: float, block: list[Placed], role: str, head: str = "") -> bool:
    """From the tip along `angle` to a shoulder, with the text on it or at its end."""
    if (way := _shouldered(sheet, tip, angle, block, role)) is None:
        return False
    if head:
        terminate(sheet, tip, way, head)
    else:
        arrow(sheet, tip, way)
    return True


def _shouldered(sheet: Sheet, tip: Array, angle: float, block: list[Placed], role: str) -> float | None:
    """Draw a leader without its head. Returns the way that it runs into the tip, if there was room."""
    style, chance = sheet.style, sheet.chance
    knee = tip + heading(angle) * chance.uniform(2, 7)
    side = 1 if math.cos(angle) > 0 else -1
    left, bottom, right, _ = extent(block)
    if style.is_text_in_line:
        end = knee + (side * chance.uniform(0, 1.5), 0)
        origin = end + (
            style.clearance - left if side > 0 else -style.clearance - right,
            -0.5 - block[0].y * (len(block) > 2),
        )
    else:
        end = knee + (side * (right - left + 0.6), 0)
        floor = bottom if len(block) != 2 or block[1].y > -1 else (block[1].y + block[1].size) / 2
        origin = np.minimum(knee, end) + (
            0.3 - left,
            max(style.clearance, 0) * (floor == bottom) + style.hand.pen - floor,
        )
    if sheet.crosses_lettering(tip, knee) or not sheet.write(block, origin, 0.0, role, CROSSED / 2):
        return None
    path = np.array([tip, knee, end])
    if style.is_text_in_line and style.hand.habit % 5 == 0:
        path = spline(np.array([tip, (tip + knee) / 2 + chance.gauss(0, 0.5), end]), 8)
    sheet.line(path)
    x, y = path[0] - path[1]
    return math.atan2(y, x)


def radial(sheet: Sheet, centre: Array, radius: float, angle: float, sign: str, stated: str = "") -> bool:
    """A radius or a diameter, on a leader or along a line through the centre. Its heads may point at the arc
    from either side, wherever the text is."""
    style, chance = sheet.style, sheet.chance
    out, is_diameter = heading(angle), sign == "Ø"
    tip, far = centre + radius * out, centre - radius * out * is_diameter
    size = radius * (1 + is_diameter)
    block = [sheet.row(stated)] if stated else value_block(sheet, size, sign * (chance.random() < 0.94))
    has_inner_heads = chance.random() < 0.35 and (radius > style.head_length or not is_diameter)
    way, runs_through = angle + math.pi, True
    if style.is_text_in_line or chance.random() < 0.5:
        if (drawn := _shouldered(sheet, tip, angle, block, "dimension")) is None:
            return False
        way, end = drawn, tip
        runs_through = chance.random() < (0.2 if style.is_text_in_line else 0.7)
        has_inner_heads = has_inner_heads and runs_through
    else:
        left, bottom, right, top = extent(block)
        is_inside = radius > right - left + style.head_length and chance.random() < 0.7
        clear = style.head_length + chance.choice([0.4, chance.uniform(0.4, 4)])
        at = radius / 2 if is_inside else radius + clear + (right - left) / 2
        lift = heading(readable(angle) + math.pi / 2) * (
            (top - bottom) / 2 + style.clearance + style.hand.pen
        )
        if not sheet.write_centred(block, centre + at * out + lift, readable(angle), "dimension", CROSSED):
            return False
        end, has_inner_heads = (
            centre + out * max(radius, at + (right - left) / 2),
            has_inner_heads or is_inside,
        )
    if runs_through:
        tail = style.head_length * chance.uniform(1.3, 2.5)
        if has_inner_heads:
            sheet.line([end, tip - out * max(math.dist(tip, far), tail * (not is_diameter))])
        else:
            sheet.line([end, far - out * tail * is_diameter])
    arrow(sheet, tip, angle if has_inner_heads else way)
    if runs_through and is_diameter and chance.random() < 0.9:
        arrow(sheet, far, angle + math.pi * has_inner_heads)
    _record(sheet, "diameter" if is_diameter else "radius", block, far, tip)
    return True


def angular(sheet: Sheet, vertex: Array, start: float, degrees: int) -> bool:
    style, radius, sweep = sheet.style, sheet.chance.uniform(3.5, 8), math.radians(degrees)
    block, middle = [sheet.row(f"{degrees}°")], start + sweep / 2
    way = 0.0 if style.is_text_level else readable(middle + math.pi / 2)
    lift = heading(way + math.pi / 2) * (0.7 + style.clearance) * (not style.is_text_in_line)
    if not sheet.write_centred(block, vertex + radius * heading(middle) + lift, way, "dimension", CROSSED):
        return False
    gap = (block[0].end / 2 + 0.3) / radius * style.is_text_in_line
    is_roomy = (sweep - 2 * gap) * radius > 2.3 * style.head_length
    for side, turn in (-1, start), (1, start + sweep):
        reach = sweep / 2 + 2 * style.head_length / radius * (not is_roomy)
        sheet.line(arc(vertex, radius, middle + side * gap, side * max(reach - gap, 0.01)))
        sheet.line([vertex, vertex + (radius + 0.6) * heading(turn)])
        arrow(
            sheet,
            vertex + radius * heading(turn),
            turn + side * (math.pi / 2 - 0.4 / radius) * (1 if is_roomy else -1),
        )
    _record(sheet, "angular", block, *(vertex + radius * heading(turn) for turn in (start, start + sweep)))
    return True
