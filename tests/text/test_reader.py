from itertools import groupby

import cv2
import numpy as np
import pytest

from cadconv.errors import OptionError
from cadconv.text.bundled import bundled_model, quick_model
from cadconv.text.reader import Reader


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


def lettered(string):
    row = np.zeros((48, 24 * len(string) + 16), np.uint8)
    cv2.putText(row, string, (8, 36), cv2.FONT_HERSHEY_SIMPLEX, 1.0, 255, 2, cv2.LINE_AA)
    return row


@pytest.mark.parametrize("string", ["27.85", "M16", "FLANGE"])
def test_the_8_bit_model_reads_what_the_full_one_does(string):
    for reader in Reader(), Reader(bundled_model()):
        frames = reader.recognise(lettered(string))
        labels = [frames.labels[best] for best, _ in groupby(frames.probabilities.argmax(axis=1))]
        assert "".join(labels).replace(" ", "") == string


def test_the_8_bit_model_is_made_once_and_again_when_damaged(tmp_path, monkeypatch):
    made = []
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr("cadconv.text.quantised.quantised", lambda source: made.append(source) or b"model")
    assert quick_model() == quick_model() == b"model" and len(made) == 1
    (kept,) = tmp_path.glob("cadconv/*")
    kept.write_bytes(kept.read_bytes()[:-1])
    assert quick_model() == b"model" and len(made) == 2


def test_the_8_bit_model_needs_no_place_to_be_kept(tmp_path, monkeypatch):
    (tmp_path / "cadconv").touch()
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    assert len(quick_model()) < bundled_model().stat().st_size / 2
