import csv
from dataclasses import replace

import pytest
from dimensioned import converted, converted_plate, dimensioned_plate

from cadconv.dimensions.grammar import parse
from cadconv.sheet.tolerances import general_deviation

US = ".XX ±.02 .XXX ±.004 FRACTIONS ±1/32 ANGLES ±1°"


@pytest.mark.parametrize(
    ("text", "tolerances", "allowed"),
    [
        ("45", "ISO 2768-mK", 0.3),
        ("30", "GB/T 1804-f", 0.1),
        ("45", "ISO 2768", None),
        ("45±0.1", "ISO 2768-m", None),
        ("Ø45 H7", "ISO 2768-m", None),
        ("(45)", "ISO 2768-m", None),
        ("1.75", US, 0.02),
        ("1.750", US, 0.004),
        ("1.7", US, None),
        ("2 3/8", US, 1 / 32),
        ("35°", US, 1),
        ("1.75", "DECIMALS ±.03", 0.03),
    ],
)
def test_a_dimension_without_a_tolerance_takes_the_general_one(text, tolerances, allowed):
    dimension = replace(converted_plate().dimensions[0], text=text, modifiers=parse(text).modifiers)
    assert general_deviation(dimension, tolerances, "mm") == allowed


def test_the_inspection_list_says_where_a_tolerance_is_from_and_the_list_of_dimensions_has_none(tmp_path):
    sheet = dimensioned_plate()
    sheet.text("TOLERANCES ISO 2768-m", (30, 98))
    drawing = converted(sheet)
    found = []
    for save in drawing.save_inspection, drawing.save_dimensions:
        save(tmp_path / "a.csv", force=True)
        with (tmp_path / "a.csv").open(encoding="utf-8-sig", newline="") as file:
            row = next(row for row in csv.DictReader(file) if row["text"] == "80")
        found.append((row["minimum"], row["maximum"], row.get("tolerance_from")))
    assert found == [("79.7", "80.3", "general"), ("", "", None)]
