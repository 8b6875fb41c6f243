"""Text for CAD: its escaping, its styles and its width."""

from __future__ import annotations

import re
import unicodedata

from cadconv.core.plane import Box, point
from cadconv.core.text import Textbox

LATIN_STYLE, CHINESE_STYLE = "UNICODE", "CHINESE"
"""LibreCAD chooses a font by the style's name, and its `unicode` has accents, Greek and Cyrillic."""
FONTS = {LATIN_STYLE: ("arial.ttf", "Arial"), CHINESE_STYLE: ("simsun.ttc", "SimSun")}
"""Each style's font file and family. Windows has both; CAD elsewhere substitutes its own."""

CAP_HEIGHT = 0.716
"""Of Arial and Helvetica, in ems."""

_SIDE_BEARING = 0.07
_IDEOGRAPH_HEIGHT, _IDEOGRAPH_DESCENT = 1.25, 0.12
_ADVANCES = {
    char: advance
    for advance, chars in {
        0.30: "'′ijl",
        0.39: " !,./:;I[\\]ft|",
        0.48: '"″()-`r{}',
        0.55: "*°",
        0.70: "^Jcksvxyz",
        0.82: "+<=>~×",
        0.85: "FTZ",
        0.93: "&ABEKPSVXY",
        1.01: "CDHNRUw",
        1.09: "GOQØ",
        1.16: "Mm",
        1.30: "%W@",
    }.items()
    for char in chars
}
"""Arial's, in cap heights, where they are not those of a digit."""
_DIGIT_ADVANCE, _WIDE_ADVANCE = 0.78, 1.4

_SIGNS = str.maketrans({"⌀": "Ø", "^": "^ "})
_MTEXT_CODES = str.maketrans({"\\": "\\\\", "{": "\\{", "}": "\\}"})
_CODE_START = re.compile(r"%(?=[%<])|\\(?=[UuMm]\+)|<(?=>)")
_FRACTION = re.compile(r"(?:(?<=\d) )?(\d+)/(\d+)")
_NON_JOINER = "\u200c"


def printable(string: str) -> str:
    """On one line, and without the characters that DXF, XML or UTF-8 cannot hold."""
    if string.isprintable():
        return string
    return "".join(c if c.isprintable() else " " if c.isspace() else "\ufffd" for c in string)


def escape_text(string: str) -> str:
    """As the content of a TEXT that shows `string`, whatever is in it.

    Readers disagree on how `%%`, `\\U+`, a field's `%<` and a dimension's `<>` are escaped, so an invisible
    non-joiner breaks them up instead.
    """
    return _CODE_START.sub(rf"\g<0>{_NON_JOINER}", printable(string)).translate(_SIGNS)


def escape_mtext(string: str) -> str:
    """As the content of an MTEXT, or as part of a DIMENSION's text."""
    return escape_text(string).translate(_MTEXT_CODES)


def mtext_of(text: Textbox) -> str:
    """As `escape_mtext`, with fractions stacked where they are on the scan."""
    content = escape_mtext(text.string)
    return _FRACTION.sub(r"{\\H0.7x;\\S\1/\2;}", content) if text.is_stacked else content


def is_wide(char: str) -> bool:
    """Whether a character is square, as an ideograph is."""
    return unicodedata.east_asian_width(char) in "WF"


def style_of(string: str) -> str:
    """The name of the text style whose font has the string's characters."""
    return CHINESE_STYLE if any(map(is_wide, string)) else LATIN_STYLE


def text_width(string: str) -> float:
    """In cap heights, at a width factor of 1. It needs no font, so that it is the same on every machine."""
    return sum(_WIDE_ADVANCE if is_wide(c) else _ADVANCES.get(c, _DIGIT_ADVANCE) for c in string)


def type_box(string: str, ink: Box) -> Box:
    """The baseline, length and cap height at which type covers the ink that `string` was read from."""
    height, rise = max(ink.height, 1.0), 0.0
    if style_of(string) == CHINESE_STYLE:
        height /= _IDEOGRAPH_HEIGHT
        rise = _IDEOGRAPH_DESCENT * height
    width = ink.width + 2 * _SIDE_BEARING * height
    if len(string) == 1:  # the ink of a lone 1 or I says nothing of how wide the lettering is
        width = max(width, 0.8 * text_width(string) * height)
    origin = point(ink.axes.T @ ((ink.width - width) / 2, rise) + ink.origin)
    return Box(origin, ink.angle, width, height)
