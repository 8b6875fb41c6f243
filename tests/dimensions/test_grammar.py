import random

import pytest

from cadconv.dimensions.grammar import parse, tidy


@pytest.mark.parametrize(
    ("text", "nominal", "upper", "lower", "modifiers"),
    [
        ("25", 25, None, None, ()),
        ("0", 0, None, None, ()),
        (".75", 0.75, None, None, ()),
        ("16,50", 16.5, None, None, ()),
        ("⌀ 8,20", 8.2, None, None, ("Ø",)),
        ("SR12", 12, None, None, ("SR",)),
        ("□20", 20, None, None, ("□",)),
        ("M8×1.0", 8, None, None, ("M", "×1.0")),
        ("4×Ø6.6 +0.4 -0.1", 6.6, 0.4, -0.1, ("4×", "Ø")),
        ("4-Ø28", 28, None, None, ("4×", "Ø")),
        ("2X .50", 0.5, None, None, ("2×",)),
        ("31.83±0.1", 31.83, 0.1, -0.1, ()),
        ("38.3 +0.2 0", 38.3, 0.2, 0, ()),
        ("75 0 -0.05", 75, 0, -0.05, ()),
        ("20 -0.02 -0.05", 20, -0.02, -0.05, ()),
        ("20+0.1/-0.2", 20, 0.1, -0.2, ()),
        ("1.255 1.245", 1.25, 0.005, -0.005, ()),
        ("R6-7", 6.5, 0.5, -0.5, ("R",)),
        ("Ø97.66 h11", 97.66, None, None, ("Ø", "h11")),
        ("Ø45 H7 r6", 45, None, None, ("Ø", "H7/r6")),
        ("1.5x45°", 1.5, None, None, ("×45°",)),
        ("3 X 30°", 3, None, None, ("×30°",)),
        ("3X 30°", 30, None, None, ("3×",)),
        ("22°30′", 22.5, None, None, ()),
        ("45° ±0°30'", 45, 0.5, -0.5, ()),
        ("3/8", 0.375, None, None, ()),
        ("6 EQUAL SPACES AT .4 = 2.4", 2.4, None, None, ("6EQUALSPACESAT.4=",)),
        ("2 3/4 ±1/32", 2.75, 1 / 32, -1 / 32, ()),
        ('7/8" +1/16" -0', 0.875, 1 / 16, 0, ()),
        ('.625 ±.002"', 0.625, 0.002, -0.002, ()),
        ("11/16", 0.6875, None, None, ()),
        ('3 1/2"', 3.5, None, None, ()),
        ('31/2"', 3.5, None, None, ()),
        ("6'-10 1/2\"", 82.5, None, None, ()),
        ("58'-0\"", 696, None, None, ()),
        ("36⁵", 36.5, None, None, ()),
        ("3.37⁵", 3.375, None, None, ()),
        ("(25)", 25, None, None, ("REF",)),
        (".125 TYP.", 0.125, None, None, ("TYP",)),
        ("3.50 ROD DIA.", 3.5, None, None, ("Ø",)),
        (".625 TYP ±.007", 0.625, 0.007, -0.007, ("TYP",)),
        ("5×120=600", 600, None, None, ("5×120=",)),
        (".03 .05 × 45°", 0.04, 0.01, -0.01, ("×45°",)),
        (".38 R TYP", 0.38, None, None, ("R", "TYP")),
        ("3/8 DIA", 0.375, None, None, ("Ø",)),
        (".25 R", 0.25, None, None, ("R",)),
        ("2.312 * (SINGLE HGT.)", 2.312, None, None, ()),
    ],
)
def test_meaning(text, nominal, upper, lower, modifiers):
    value = parse(text)
    assert (value.nominal, value.upper, value.lower) == pytest.approx((nominal, upper, lower))
    assert value.modifiers == modifiers


@pytest.mark.parametrize(
    "text", ["", "A", "Ø", "017", "1.2.3", "12 99", "400°", "R45°", "3'-14\"", "1:2", "2'-8\"-2'-8\"", "5e"]
)
def test_other_text_is_no_dimension(text):
    assert parse(text) is None


def test_units_and_angles_are_told():
    assert [parse(text).unit for text in ("6", '6"', "2'", "6 mm")] == ["", "in", "in", "mm"]
    assert [parse(text).is_angle for text in ("45°", "1×45°")] == [True, False]


def test_printed_values_parse_back():
    rng = random.Random(5)
    for _ in range(2000):
        decimals, separator = rng.randrange(4), rng.choice(".,")
        nominal = round(rng.uniform(5, 999), decimals)
        upper, lower = rng.randrange(1, 99) / 100, -rng.randrange(1, 99) / 100
        tolerance, deviations = rng.choice(
            [
                ("", (None, None)),
                (f"±{upper}", (upper, -upper)),
                (f" +{upper} {lower}", (upper, lower)),
                (f" +{upper} 0", (upper, 0)),
                (f" 0 {lower}", (0, lower)),
            ]
        )
        count, sign = rng.choice(["", "3×", "12X "]), rng.choice(["", "Ø", "R", "SR", "□"])
        number = f"{nominal:.{decimals}f}".replace(".", separator)
        text = f"{count}{sign}{number}{rng.choice(['', ' H7', 'g6'])}{tolerance}{rng.choice(['', ' TYP'])}"
        value = parse(text)
        assert value is not None, text
        assert (value.nominal, value.sign, (value.upper, value.lower)) == (nominal, sign, deviations), text
        assert text[slice(*value.place)] == number


def test_any_text_parses_or_is_refused():
    rng, parsed = random.Random(6), 0
    for _ in range(20000):
        text = "".join(rng.choices("0123456789012..,  ØRM×x±+-/°'\"()H⁵", k=rng.randrange(1, 9)))
        if value := parse(text):
            parsed += 1
            assert value.nominal >= 0
            assert value.upper is None or value.upper >= value.lower
            assert any(map(str.isdigit, tidy(text)[slice(*value.place)]))
    assert parsed > 1000


@pytest.mark.parametrize(
    "text", ["5 PLACES", "R 7 PLCS", "12 HOLES", "6 req'd", "9 EQUAL SPACES", "4 SPACES AT"]
)
def test_a_count_is_no_size(text):
    assert parse(text) is None
