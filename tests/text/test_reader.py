import pytest

from cadconv.errors import OptionError
from cadconv.text.reader import Reader, bundled_model


def test_a_missing_model_is_named(tmp_path):
    with pytest.raises(OptionError, match=r"absent\.onnx: no such file"):
        Reader(tmp_path / "absent.onnx")


def test_a_file_that_is_no_model_is_refused(tmp_path):
    (tmp_path / "notes.onnx").write_text("not a model")
    with pytest.raises(OptionError, match=r"notes\.onnx: not an ONNX model"):
        Reader(tmp_path / "notes.onnx")


def test_a_detection_model_is_refused():
    with pytest.raises(OptionError, match="not a text recogniser"):
        Reader(next(bundled_model().parent.glob("*_det_*.onnx")))


def test_a_model_is_taken_by_its_path():
    assert Reader(bundled_model()).height == 48
