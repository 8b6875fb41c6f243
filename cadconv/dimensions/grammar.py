"""What a dimension's text means.

    text       [count | spaces =] [sign] number [unit] [chamfer | pitch] [fit] [tolerance] [words]
    number     25 | 25.4 | 25,4 | .75 | 36⁵ | 3/8 | 3 1/2 | 6'-10 1/2" | 45° | 22°30'
    tolerance  ±0.1 | ±1/64 | +0.2 -0.1 | 0 -0.05 | a second limit

The text is the logical textbox on one line: the nominal, the upper row, the lower row, then any further rows.
"""

from __future__ import annotations

import re
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹"
"""On building plans a raised digit is one more decimal place."""

_DECIMAL = r"(?:(?:0|[1-9]\d*)(?:[.,]\d+)?|\.\d+)(?![.,]?\d)"
_DENOMINATOR = r"(?:64|32|16|8|4|2)(?!\d)"
_FRACTION = rf"(?:(?P<whole>\d+)[ -]?)??(?P<over>[1-9]\d?)/(?P<under>{_DENOMINATOR})"
_ANGLE = rf"(?P<degrees>{_DECIMAL}) ?°(?: ?(?P<minutes>[0-5]?\d)'(?: ?(?P<seconds>[0-5]?\d)\")?)?"
_DEVIATION = rf"(?:[1-9]\d?/{_DENOMINATOR}|{_DECIMAL}(?: ?°(?: ?[0-5]?\d')?|')?)\"?"
_GRADE = r"(?:1[0-8]|[1-9])(?!\d)"
FIT = rf"(?:JS|js|Z[ABC]|z[abc]|[A-HJKMNPR-Va-hjkmnpr-v]) ?{_GRADE}"
"""In capitals a hole's, else a shaft's."""

_COUNT = re.compile(
    r"([1-9]\d{0,2}) ?(?:[-×xX*] ?(?=S?[ØRM□])|[×xX] ?(?=[\d.])(?![\d.,]+ ?°)|(?<=\d)[×xX] |[×xX] (?!\d))"
)
_ONLY_A_COUNT = re.compile(
    r"[RØ]? ?\d+ ?(?:PLACES|PLCS|PL|HOLES|SLOTS|REQ'?D|(?:EQ\w*\.? )?SPACES(?!.*=))\b", re.IGNORECASE
)
_EQUAL_SPACES = re.compile(r"(?:\d+ ?(?:EQ|SP)[A-Z. ]*@? ?)?(?:[\d.,/ '\"×xX-]+(?:[A-Z]{3} ?)?)?= ?")
_SIGN = re.compile(r"(S?Ø|S?R|M|□|C(?=\d)) ?")
_ANGULAR = re.compile(_ANGLE)
_FEET = re.compile(r"(\d+) ?'(?: ?-? ?(?=\d))?")
_FRACTIONAL = re.compile(_FRACTION)
_PLAIN = re.compile(rf"({_DECIMAL})([{RAISED}])?")
_UNIT = re.compile(r" ?(\"|(?:mm|cm|m|MM|IN|in)\b\.?)")
_CHAMFER = re.compile(rf" ?[×xX] ?({_DECIMAL} ?°)")
_PITCH = re.compile(rf" ?[×xX] ?({_DECIMAL})")
_FITS = re.compile(rf" ?({FIT})(?:[ /]?({FIT}))?(?![A-Za-z])")
_SYMMETRIC = re.compile(rf" ?± ?({_DEVIATION})")
_DEVIATIONS = re.compile(
    rf"(?: ?([+-] ?{_DEVIATION})| (0(?:[.,]0+)?)(?= ?/? ?-))"
    rf"(?: ?/? ?([+-] ?{_DEVIATION})|[ /](0(?:[.,]0+)?)(?![\d.,]))?"
)
_LIMIT = re.compile(rf"(?: ?[-/~] ?| )(?:[ØR] ?)?({_DECIMAL})°?")
_WORDS = re.compile(r"(?: ?\*)?(?:(?: |(?=[A-Z]))[^\W\d_]{2}.*| ?(?:\(|(?<= )\d+ ?[A-Z]{2}|[RD]\b).*)?")
_BEFORE_TOLERANCE = re.compile(r" ?(?:\*|TYP\.?|DIA\.?|R)(?= ?[±+])")
_KEYWORD = re.compile(r"(?<![A-Za-z])(TYP|REF|DIA|MAX|MIN|THRU|BSC|NTS|RAD|[RD]\b(?!\.\w))", re.IGNORECASE)
_MEANINGS = {"DIA": "Ø", "D": "Ø", "RAD": "R", "BSC": "BASIC"}
_LOOKALIKES = str.maketrans(
    {**dict.fromkeys("ø⌀∅φΦϕ", "Ø"), "º": "°", "′": "'", "’": "'", "″": '"', "”": '"', "−": "-", "–": "-"}
)

CLOSEST_LIMITS = 0.85
"""The smaller of two limits is at least this share of the larger; other pairs of numbers are no limits."""
FINE_LIMITS = 0.035
"""Small sizes in inches may have limits this far apart, whatever share of them that is."""


@dataclass(frozen=True, kw_only=True)
class Value:
    """What a dimension's text means."""

    nominal: float
    notation: str
    """`decimal`, `fraction`, `feet`, `degrees`, `minutes` or `limits`."""
    step: float
    """One unit in the last printed place."""
    place: tuple[int, int]
    """Where the number stands in the text as `tidy` spells it."""
    sign: str = ""
    """`Ø`, `R`, `SØ`, `SR`, `M`, `□` or `C`, whether printed before the number or as a word after it."""
    unit: str = ""
    upper: float | None = None
    lower: float | None = None
    modifiers: tuple[str, ...] = ()
    words: str = ""
    """Whatever follows the value."""
    is_angle: bool = False


def tidy(text: str) -> str:
    """One spelling for each sign, and single spaces."""
    text = text if text.isascii() else text.translate(_LOOKALIKES)
    return " ".join(text.replace("''", '"').split())


def number_of(printed: str) -> float:
    """A signed decimal or fraction, or degrees and minutes."""
    digits = printed.replace(" ", "").replace(",", ".").rstrip('"')
    if "/" in digits:
        return float(Fraction(digits))
    sign = -1 if digits.startswith("-") else 1
    degrees, _, minutes = digits.lstrip("+-").rpartition("°") if digits[-1] in "°'" else (digits, "", "")
    return sign * (abs(float(degrees or 0)) + float(minutes.rstrip("'") or 0) / 60) + 0.0


def decimals_of(printed: str) -> int:
    """How many places a number is written with."""
    found = re.search(r"[.,](\d+)", printed)
    return len(found[1]) if found else 0


class _Cursor:
    def __init__(self, text: str) -> None:
        self.text, self.at = text, 0

    def take(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        found = pattern.match(self.text, self.at)
        self.at = found.end() if found else self.at
        return found


@lru_cache(maxsize=4096)
def parse(text: str) -> Value | None:
    """None for a text that is not a dimension's."""
    text, modifiers = tidy(text), []
    if _ONLY_A_COUNT.match(text):
        return None
    is_bracketed = text[:1] == "(" and text[-1:] == ")"
    cursor = _Cursor(text[:-1].rstrip() if is_bracketed else text)
    cursor.at = len(text) - len(text[1:].lstrip()) if is_bracketed else 0
    if spaces := cursor.take(_EQUAL_SPACES):
        modifiers.append(spaces[0].replace(" ", ""))
    elif count := cursor.take(_COUNT):
        modifiers.append(f"{count[1]}×")
    before, sign = len(modifiers), found[1] if (found := cursor.take(_SIGN)) else ""
    start = cursor.at
    number = _number(cursor)
    if number is None:
        return None
    nominal, notation, step = number
    place, is_angle = (start, cursor.at), notation in ("degrees", "minutes")
    if is_angle and (sign or nominal > 360):
        return None
    unit = "in" if notation == "feet" else ""
    if not is_angle:
        unit = _unit(cursor) or unit
        if found := cursor.take(_PITCH if sign == "M" else _CHAMFER):
            modifiers.append("×" + found[1].replace(" ", ""))
        if found := cursor.take(_FITS):
            modifiers.append("/".join(fit.replace(" ", "") for fit in found.groups() if fit))
    upper, lower, remark = None, None, cursor.take(_BEFORE_TOLERANCE)
    if other := _second_limit(cursor, nominal):
        upper = round(abs(nominal - other) / 2, 9)
        nominal, notation, lower = round((nominal + other) / 2, 9), "limits", -upper
    elif deviations := _deviations(cursor):
        if not is_angle and re.search(r"[+\-±] ?\d+'", cursor.text[place[1] : cursor.at]):
            return None  # a second length in feet, not minutes of arc
        upper, lower = deviations
        unit = "in" if '"' in cursor.text[place[1] : cursor.at] and not is_angle else unit
    unit = _unit(cursor) or unit
    if notation == "limits" and (found := cursor.take(_CHAMFER)):
        modifiers.append("×" + found[1].replace(" ", ""))
    words = cursor.text[cursor.at :]
    if not _WORDS.fullmatch(cursor.text, cursor.at):
        return None
    keywords = [
        _MEANINGS.get(word.upper(), word.upper())
        for word in _KEYWORD.findall(f"{remark[0] if remark else ''} {words}")
    ]
    sign = sign or next((word for word in keywords if word in "ØR"), "")
    modifiers = [*modifiers[:before], sign, *modifiers[before:], *keywords, "REF" * is_bracketed]
    return Value(
        nominal=nominal,
        notation=notation,
        step=step,
        place=place,
        sign=sign,
        unit=unit,
        upper=upper,
        lower=lower,
        modifiers=tuple(dict.fromkeys(filter(None, modifiers))),
        words=words.strip(),
        is_angle=is_angle,
    )


def _number(cursor: _Cursor) -> tuple[float, str, float] | None:
    """Its value, its notation and its step."""
    if angle := cursor.take(_ANGULAR):
        value = (
            number_of(angle["degrees"]) + int(angle["minutes"] or 0) / 60 + int(angle["seconds"] or 0) / 3600
        )
        if angle["minutes"]:
            return value, "minutes", 1 / 3600 if angle["seconds"] else 1 / 60
        return value, "degrees", 10.0 ** -decimals_of(angle["degrees"])
    if feet := cursor.take(_FEET):
        inches, _, step = _length(cursor) or (0.0, "", 1.0)
        cursor.at += cursor.text.startswith('"', cursor.at)
        return (12 * int(feet[1]) + inches, "feet", step) if inches < 12 else None
    return _length(cursor)


def _length(cursor: _Cursor) -> tuple[float, str, float] | None:
    if fraction := cursor.take(_FRACTIONAL):
        whole, over, under = fraction["whole"] or "", fraction["over"], int(fraction["under"])
        if int(over) >= under:  # the space before a stacked fraction is often lost: 31/2
            whole, over = whole + over[:-1], over[-1]
        if not 0 < int(over) < under:
            return None
        return int(whole or 0) + int(over) / under, "fraction", 1 / under
    if plain := cursor.take(_PLAIN):
        step = 10.0 ** -(decimals_of(plain[1]) + bool(plain[2]))
        return round(number_of(plain[1]) + RAISED.index(plain[2] or "⁰") * step, 9), "decimal", step
    return None


def _unit(cursor: _Cursor) -> str:
    found = cursor.take(_UNIT)
    return found[1].replace('"', "in").lower().rstrip(".") if found else ""


def _second_limit(cursor: _Cursor, first: float) -> float | None:
    found = _LIMIT.match(cursor.text, cursor.at)
    second = number_of(found[1]) if found else 0.0
    low, high = sorted((first, second))
    is_fine = found and found[1][0] == "." and high - low < FINE_LIMITS
    if not found or not 0 < low < high or not (low >= CLOSEST_LIMITS * high or is_fine):
        return None
    cursor.at = found.end()
    return second


def _deviations(cursor: _Cursor) -> tuple[float, float] | None:
    if symmetric := cursor.take(_SYMMETRIC):
        return number_of(symmetric[1]), -number_of(symmetric[1])
    if pair := cursor.take(_DEVIATIONS):
        first, second = number_of(pair[1] or pair[2]), number_of(pair[3] or pair[4] or "0")
        return max(first, second), min(first, second)
    return None
