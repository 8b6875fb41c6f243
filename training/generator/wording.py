"""What drawings say: values in each notation, remarks, codes and notes."""

from __future__ import annotations

import re
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from pathlib import Path
from random import Random
from string import ascii_uppercase, digits
from unicodedata import normalize

from cadconv.networks.alphabet import ALPHABET, DENOMINATORS, NUMERATORS, as_classes
from cadconv.text.phrases import phrases

GLOSSARIES = Path(__file__).with_name("words")
DICTIONARIES = {
    "en": ["/usr/share/dict/american-english"],
    "eu": ["/usr/share/dict/ngerman", "/usr/share/dict/french"],
    "ru": [
        f"/usr/share/games/fortunes/ru/{name}"
        for name in ("knowledge", "education", "murphy", "life", "polit")
    ],
}
"""Ordinary words keep the recogniser from expecting the glossary's."""
CAPITALS = {"ru": "АБВГДЕЖЗИКЛМНОПРСТУФХЦЧШЩЭЮЯ"}
REMARKS = ["TYP", "TYP.", "REF", "MAX", "MIN", "DIA", "DIA.", "R", "BSC", "THRU", "DEEP", "RAD", "D", "Diam."]
FITS = [
    f"{case(letter)}{grade}"
    for case in (str.upper, str.lower)
    for letters, grades in (
        ("hhhh", range(5, 15)),
        ("abcdef", (7, 8, 9, 11, 12)),
        ([*"gkmnprs", "js"], (6, 7)),
    )
    for letter in letters
    for grade in grades
]
UNITS = {"en": ["in", "IN", "in.", "mm", "MM"], "eu": ["mm", "cm", "m"], "ru": ["мм", "мм", "max", "min"]}
CODES = """A A A A A 0 0 0 0 0 00 00
A0 AA0 A00 AA00 A-A AAA AA 000 0000 000000 AA-000 A0-00 AAA0.000.000 0000-00 00-A0
A0:0 00/00/00 00.00.0000 0000A0 A.A. 0. 00-0 -A- A0...A00 AAA-00a a0 №0 [0] A_0 AAAA 0A0 ?? A! IVX IVX
a.0 AA-0A AAA00 0AA.000.000 AAA0-00-000 0.000-00 A0:0 AAAA.000000.000 AAA0.000.000AA 0AA.000.000 AA-00
A000AA0 00A 00000-00 0.0.0 00.00.00 AA0.0 A-0 0-0 0-A A0/a0 aa0
A0...A0 AA0...AA00 IVXa A-IVX 0AA.000.000. 0000A0 (.000)"""
"""`A` is a capital, `a` a small letter, `0` a digit and `IVX` a Roman numeral."""
PARTICLES = "по по по и и в в с со на не для из от до при к у за без"
SURNAME_ENDS = "ов ев ин ова ева ина ко ский ук ич ян"
PUNCTUATION = '{}. {}. {}. {}. {}, {}, {}: {}; ({}) ({} {}) {}- "{}" *{} {}/ {}... @'
IDEOGRAPHS = (
    "一二三上下中大小山川口日月年工人名品图比例材料数量技术要求设计审核标准件号第共张重单位校对制度注明尺寸表面"
    "处理齿轮轴承螺栓孔板盖座体装配总平立剖断改定番型部分区更文签字期批质阶段记的不均为按。，、のをにはトルスシ"
)
RARER_IDEOGRAPHS = bytes(
    n for row in range(0xB0, 0xD7) for cell in range(0xA1, 0xFF, 9) for n in (row, cell)
).decode("gb2312")


@dataclass(frozen=True)
class Notation:
    kind: str
    """`metric`, `decimal` (inches), `fraction` or `feet`."""
    language: str
    point: str
    places: int
    has_leading_zero: bool
    has_inch_marks: bool
    is_stacked: bool
    feet_dash: str
    capitals: float
    """The share of notes that are in capitals."""
    has_dictionaries: bool
    has_raised_digits: bool

    @property
    def step(self) -> float:
        return {"fraction": 1 / 16, "feet": 0.5}.get(self.kind, 10.0**-self.places)


def random_notation(chance: Random, standard: str, has_dictionaries: bool) -> Notation:
    kinds = {"ANSI": ["decimal"] * 4 + ["fraction"] * 5 + ["feet"], "ARCH": ["feet", "metric"]}
    kind = chance.choice(kinds.get(standard, ["metric"]))
    language = chance.choice(["en", "eu", "eu", *["zh" if has_dictionaries else "en"] * 2])
    language = "ru" if standard == "GOST" else language if kind == "metric" else "en"
    return Notation(
        kind=kind,
        language=language,
        point="," if kind == "metric" and chance.random() < (0.95 if standard == "GOST" else 0.4) else ".",
        places=chance.choice([0, 0, 1, 1, 2] if kind == "metric" else [1, 2, 2, 3, 3, 3, 3, 4]),
        has_leading_zero=kind == "metric" or chance.random() < 0.2,
        has_inch_marks=chance.random() < {"metric": 0, "decimal": 0.15, "fraction": 0.8, "feet": 1}[kind],
        is_stacked=chance.random() < 0.8,
        feet_dash=chance.choice(["-", "-", "-", "", " "]),
        capitals=0.25 if language == "ru" else chance.choice([0.15, 0.6, 1, 1]),
        has_dictionaries=has_dictionaries,
        has_raised_digits=(standard, kind) == ("ARCH", "metric") and chance.random() < 0.6,
    )


def decimal(value: float, notation: Notation, places: int | None = None) -> str:
    text = f"{value:.{notation.places if places is None else places}f}"
    if notation.kind == "metric" and "." in text and notation.places < 2:
        text = text.rstrip("0").rstrip(".")
    return (text if notation.has_leading_zero else re.sub(r"^0\.", ".", text)).replace(".", notation.point)


def fractional(value: float, is_stacked: bool) -> str:
    whole, part = divmod(Fraction(round(value * 64), 64), 1)
    if not part:
        return str(whole)
    if not is_stacked:
        return f"{whole} {part}" if whole else str(part)
    over = "".join(NUMERATORS[int(digit)] for digit in str(part.numerator))
    return f"{whole or ''}{over}" + "".join(DENOMINATORS[int(digit)] for digit in str(part.denominator))


def length(value: float, notation: Notation) -> str:
    mark = '"' * notation.has_inch_marks
    if notation.kind == "feet" and value >= 12:
        feet, inches = divmod(value, 12)
        rest = f'{notation.feet_dash}{fractional(inches, notation.is_stacked)}"'
        return f"{feet:.0f}'" + (rest if inches or feet % 2 else "")
    if notation.kind in ("feet", "fraction"):
        return fractional(value, notation.is_stacked) + mark
    if notation.has_raised_digits and round(value * 7) % 5 < 2:
        raised = NUMERATORS[(5, 5, 5, 2, 5, 5, 7)[round(value) % 7]]
        return decimal(value % 100, notation, 0 if value % 100 >= 1 else 2) + raised
    return decimal(value, notation) + mark


def any_value(chance: Random, notation: Notation) -> float:
    """One that has nothing to do with the geometry, so that all digits are common in all places."""
    if notation.kind == "fraction":
        parts = chance.choice([1, 2, 2, 4, 4, 8, 8, 8, 16, 16, 32, 64])
        whole = chance.choice(
            [0, 0, 0, 0, 1, chance.randrange(10), chance.randrange(10), chance.randrange(60)]
        )
        return whole + chance.randint(1, parts) / parts
    if notation.kind == "feet":
        inches = chance.randrange(12) + chance.choice([0, 0, 0, 0, 0.5, chance.randrange(8) / 8])
        return 12 * chance.randrange(chance.choice([1, 10, 10, 40, 100, 2000])) + inches or 6
    top = chance.choice(
        [10, 10, 100, 100, 100, 1000, 10000] if notation.kind == "metric" else [1, 1, 1, 2, 10, 10, 40]
    )
    return chance.randint(1, round(top / notation.step)) * notation.step


def deviation(chance: Random, notation: Notation) -> str:
    if notation.kind in ("fraction", "feet"):
        return fractional(1 / chance.choice([8, 16, 32, 64]), notation.is_stacked)
    places = chance.choice([1, 1, 2, 3]) if notation.kind == "metric" else max(notation.places, 2)
    return decimal(chance.choice([1, 2, 5, 10, chance.randint(1, 30)]) / 10**places, notation, places)


def remark(chance: Random, notation: Notation) -> str:
    count = chance.choice([2, 2, 3, 4, 6, 8, chance.randint(2, 250)])
    if notation.language != "en":
        return f"{count} {word(chance, notation)}"
    counted = f"{count} " + chance.choice(
        ["PLACES", "PLACES", "HOLES", "PL", "PLCS", "SLOTS", "REQD", "REQ'D"]
    )
    return chance.choice([counted, chance.choice(REMARKS), f"({word(chance, notation).upper()})"])


def callout(chance: Random, notation: Notation) -> str:
    """A size that stands on a leader or in a note."""
    one, two = (length(any_value(chance, notation), notation) for _ in range(2))
    count, times, size = (
        chance.randint(2, 16),
        chance.choice(["×", "×", " × ", "x", " X "]),
        chance.randint(2, 48),
    )
    angle = f"{chance.choice([45, 45, 30, 60, chance.randint(1, 180)])}°"
    common = [f"{one}{times}{two}", f"{one}{times}{angle}", angle, f"R{one}", f"Ø{one}", f"({one})", one]
    common += [f"({chance.choice(['R', 'Ø', ''])}{one})", f"({count}{chance.choice('xX×')})"]
    common += [f"{angle}{chance.choice(['', '±'])}{chance.randrange(60)}'", f"{count}{times}{one}={two}"]
    common += [
        f"{chance.choice('⌴⌵↧□=~<>@')}{chance.choice(['', ' '])}{one}",
        f"±{deviation(chance, notation)}",
        f"{one}{chance.choice('+±-')}{deviation(chance, notation)}",
        one.rstrip('"') + chance.choice(["", " "]) + chance.choice(UNITS.get(notation.language, UNITS["en"])),
    ]
    if notation.kind == "metric":
        own = [
            f"M{size}",
            f"M{size}{times}{deviation(chance, notation)}",
            f"{count}{chance.choice('×-*')}Ø{one}",
        ]
        own += [f"{count}-M{size}", f"{chance.choice(['1:', 'M1:', 'M 2:', '2:'])}{count}", f"{size}%"]
        own += [
            f"{chance.choice('+-±')}{one}",
            f"Ø{one} {chance.choice(FITS)}",
            f"{chance.choice(['SR', 'C'])}{one}",
        ]
    else:
        own = [f"{one} {chance.choice(REMARKS)}", f"{one} R", f"#{size}", f"NO. {count}", f"{count}X {one}"]
        own += [f"{one}-{size} {chance.choice(['UNC', 'UNF', 'NC'])}-{count % 3 + 1}{chance.choice('AB')}"]
        own += [f"{count}/{chance.randint(1, 64)}", f"{one} = {two}", *[f"{one}{times}{two}"] * 2]
    if notation.kind == "feet":
        rooms = [f"{chance.randint(1, 24)}'{chance.choice([chance.randrange(12)] * 3 + [''])}" for _ in "xy"]
        own += [times.join(rooms)] * 8
    return chance.choice(common + own)


def code(chance: Random, notation: Notation) -> str:
    """A designator, a zone mark, an item number, a date or the number of a part or a standard."""
    letters = CAPITALS.get(notation.language, ascii_uppercase) if chance.random() < 0.7 else ascii_uppercase
    shape = chance.choice(CODES.split())
    pools = {"A": letters, "0": digits, "a": letters.lower(), "I": "IVX", "V": "II", "X": ["", "I", "II"]}
    return "".join(chance.choice(pools.get(char, char)) for char in shape)


@cache
def words(language: str, is_ordinary: bool) -> list[str]:
    """Of our glossary of drafting, or of the dictionaries."""
    files = DICTIONARIES[language] if is_ordinary else [GLOSSARIES / f"{language}.txt"]
    text = " ".join(Path(file).read_text("utf8") for file in files)
    found = text.split()
    if is_ordinary:
        found = re.findall(r"\b[а-яё]+\b", text) if language == "ru" else found[:: len(found) // 60_000]
        found = sorted(set(filter(str.isalpha, found)))
    return [
        word for word in found if len(word) < 12 and set(as_classes(word + word.upper())) <= set(ALPHABET)
    ]


@cache
def _phrases(is_russian: bool, room: int) -> list[str]:
    return [phrase for phrase in phrases() if (max(phrase) > "\u0400") == is_russian and len(phrase) <= room]


def word(chance: Random, notation: Notation) -> str:
    if notation.language == "zh":
        gap = " " * (chance.random() < 0.15)
        return gap.join(chance.choices(chance.choice([IDEOGRAPHS, RARER_IDEOGRAPHS]), k=chance.randint(1, 4)))
    return chance.choice(words(notation.language, notation.has_dictionaries and chance.random() < 0.45))


def _russian_reference(chance: Random, notation: Notation) -> str:
    """A number sign, a standard with its number, a surname, or a word cut short."""
    stem = word(chance, notation).lower()[: chance.randint(3, 5)]
    standard = chance.choice(["ГОСТ", "ГОСТ", "ОСТ", "ТУ"])
    return chance.choice(
        [
            chance.choice("№№N"),
            standard,
            f"{standard} {chance.randint(1, 30000)}-{chance.randint(50, 99)}",
            stem.title() + chance.choice(SURNAME_ENDS.split()),
            f"{chance.choice([stem, stem.title()])}.",
            f"{stem.title()}.",
        ]
    )


def note(chance: Random, notation: Notation, room: int) -> str:
    """Of at most `room` characters."""
    is_capitals = chance.random() < notation.capitals
    if chance.random() < 0.1 and (stock := _phrases(notation.language == "ru", room)):
        return chance.choice(stock).replace("ß", "ss").upper() if is_capitals else chance.choice(stock)
    parts = [f"{chance.randint(1, 12)}."] if room > 12 and chance.random() < 0.12 else []
    for _ in range(8):
        roll = chance.random()
        part = callout(chance, notation) if roll < 0.1 else code(chance, notation) if roll < 0.22 else ""
        if notation.language == "ru" and roll > 0.86:
            part = _russian_reference(chance, notation)
        elif notation.language == "ru" and roll > 0.72:
            part = chance.choice(PARTICLES.split())
        elif not part:
            part = word(chance, notation)
            is_initial = chance.random() < (0.12 if parts else 0.65)
            part = part.upper() if is_capitals else part[0].upper() + part[1:] if is_initial else part
        if notation.language == "eu" and chance.random() < 0.3:
            part = re.sub("[AOUaou]", lambda vowel: normalize("NFC", vowel[0] + "\u0308"), part, count=1)
        if chance.random() < 0.2:
            part = chance.choice(PUNCTUATION.split()).format(part)
        if len(" ".join([*parts, part])) <= room:
            parts += [part, chance.choice("&-+=/")] if chance.random() < 0.03 else [part]
        elif parts:
            break
    return " ".join(parts) or code(chance, notation)[:room]
