import pytest
from drafting import Sheet
from lettered import lone_row, traced

from cadconv.errors import OptionError
from cadconv.networks.alphabet import IDEOGRAPH
from cadconv.networks.recognisers import GeneralRecogniser
from cadconv.networks.stock import stock_model
from cadconv.text import Reader, find_texts
from cadconv.text.decode import likeliest


def test_a_missing_model_is_named(tmp_path):
    with pytest.raises(OptionError, match=r"absent\.onnx: no such file"):
        Reader(tmp_path / "absent.onnx")


def test_a_file_that_is_no_model_is_refused(tmp_path):
    (tmp_path / "notes.onnx").write_text("not a model")
    with pytest.raises(OptionError, match=r"notes\.onnx: not an ONNX model"):
        Reader(tmp_path / "notes.onnx")


def test_a_model_that_is_no_recogniser_is_refused():
    with pytest.raises(OptionError, match="not a text recogniser"):
        Reader(next(stock_model().parent.glob("*_det_*.onnx")))


def test_a_given_model_reads_alone(monkeypatch):
    monkeypatch.setattr("cadconv.text.reading.lettering_frames", None)
    sheet = Sheet(90, 40)
    sheet.rectangle((2, 2), (88, 38))
    sheet.text("BRASS SLEEVE", (10, 25), 3.5)
    sheet.text("48.6", (10, 10), 3.5)
    page = traced(sheet)
    assert [text.string for text in find_texts(page.graph, page.scan, Reader(stock_model()))] == [
        "BRASS SLEEVE",
        "48.6",
    ]


def opinion(string, guess):
    """Its reading, and its number of slices."""
    scan, text = lone_row(string)
    frames = GeneralRecogniser().frames(scan, text.box, guess)
    return next(iter(likeliest(frames))), len(frames.probabilities)


def test_a_row_whose_letters_are_counted_is_read_from_a_narrower_picture():
    note = "BREAK ALL SHARP EDGES"
    (plain, slices), (squeezed, fewer) = opinion(note, ""), opinion(note, note)
    assert plain == squeezed == note and fewer < 0.85 * slices


def test_a_guess_with_too_few_ideographs_leaves_room_for_the_whole_row():
    found = opinion("BRASS SLEEVE", IDEOGRAPH * 4)
    assert found == opinion("BRASS SLEEVE", IDEOGRAPH * 12) and found[0] == "BRASS SLEEVE"
