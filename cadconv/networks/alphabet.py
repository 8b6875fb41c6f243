"""The characters that the recogniser of drawing lettering tells apart."""

from __future__ import annotations

import re

NUMERATORS, DENOMINATORS = "⁰¹²³⁴⁵⁶⁷⁸⁹", "₀₁₂₃₄₅₆₇₈₉"
"""The digits of a stacked fraction are characters of their own, so that it is read in one go."""
FRACTION = re.compile(f"([{NUMERATORS}]+)([{DENOMINATORS}]+)")
_RUN_TOGETHER = re.compile(r"(?<![\d/.,])([1-9]\d?)(?=(?:1/2|[13]/4|[1357]/8)(?![\d/]))")
_BEFORE_A_FRACTION = re.compile(f"(?<=[0-9{DENOMINATORS}])(?={FRACTION.pattern})")
PLAIN_DIGITS = str.maketrans(NUMERATORS + DENOMINATORS, "0123456789" * 2)

IDEOGRAPH = "〓"
"""Stands for any Chinese or Japanese character. The general recogniser reads rows that have them."""
LATIN_TWINS, CYRILLIC_TWINS = "ABEKMHOPCTXaeopcyxËë", "АВЕКМНОРСТХаеорсухЁё"
"""Letters that the two scripts draw alike. They are one class, and the word around them settles which."""
CYRILLIC = "БГДЖЗИЙЛПУФЦЧШЩЪЫЬЭЮЯбвгджзийклмнптфцчшщъыьэюя"
ACCENTED = "ÄÖÜÉÈÀÇÅÁÍÓÚÑČŠŽŘËäöüßéèêàçåáíóúñčšžřë"
TOLERANCE_SIGNS = "⏤⏥○⌭⌒⌓∠⊥∥⌖◎⌯↗⌰ⓂⓁ"
ALPHABET = (
    " 0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz.,:;-+=/()[]'\"*#&%@?!<>_~Ø°±×□№⌴⌵↧"
    + NUMERATORS
    + DENOMINATORS
    + ACCENTED
    + CYRILLIC
    + TOLERANCE_SIGNS
    + IDEOGRAPH
)
"""Class 0 is CTC's blank, and class n is the character at n - 1."""

AS_LATIN, AS_CYRILLIC = str.maketrans(CYRILLIC_TWINS, LATIN_TWINS), str.maketrans(LATIN_TWINS, CYRILLIC_TWINS)


def is_ideograph(char: str) -> bool:
    """Whether a character is Chinese or Japanese."""
    return char >= "\u2e80"


def as_classes(string: str) -> str:
    """A true string as the recogniser spells it."""
    if string.isascii():
        return string
    return "".join(IDEOGRAPH if is_ideograph(char) else char for char in string.translate(AS_LATIN))


def with_plain_fractions(string: str) -> str:
    """`1¹₂"` as `1 1/2"`, and `11/2"` too: no rule has such a fraction."""
    string = _RUN_TOGETHER.sub(r"\1 ", string) if "/" in string else string
    if string.isascii():
        return string
    string = _BEFORE_A_FRACTION.sub(" ", string)
    return FRACTION.sub(lambda found: "/".join(found.groups()).translate(PLAIN_DIGITS), string)
