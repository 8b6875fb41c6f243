import pytest
from drafting import Sheet
from lettered import traced

from cadconv.errors import OptionError
from cadconv.networks.recognisers import stock_model
from cadconv.text import Reader, find_texts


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
