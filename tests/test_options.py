from pathlib import Path

import pytest

from cadconv import OptionError, Options


@pytest.mark.parametrize(("scale", "ratio"), [("auto", None), ("1:2", 2), ("5:1", 0.2), ("1:2.5", 2.5)])
def test_scale_is_paper_to_part(scale, ratio):
    assert Options(scale=scale).part_per_paper == ratio


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *(("scale", v) for v in ["", "2", "1:0", "0:1", "1:-2", "1:2:3", "1:inf", "1/2", 2, None]),
        *(("dpi", v) for v in [0, -300, 1e9, float("nan"), "300"]),
        *(("threads", v) for v in [0, 1.5]),
        ("units", "furlong"),
        ("standard", "din"),
        ("text_finder", "magic"),
    ],
)
def test_a_bad_value_is_refused_by_name(name, value):
    with pytest.raises(OptionError) as caught:
        Options(**{name: value})
    assert str(caught.value).startswith(f"{name.replace('_', ' ')} cannot be {value!r}: ")


def test_names_take_either_case_and_paths_take_strings():
    options = Options(standard="ISO", units="MM", debug="stages")
    assert (options.standard, options.units, options.debug) == ("iso", "mm", Path("stages"))


def test_a_model_with_ocr_off_is_refused():
    with pytest.raises(OptionError, match="OCR off"):
        Options(ocr=False, ocr_model="mine.onnx")
