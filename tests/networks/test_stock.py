import numpy as np
import pytest
from lettered import lone_row

from cadconv.errors import OptionError
from cadconv.networks import stock, whole_numbers
from cadconv.networks.recognisers import GeneralRecogniser
from cadconv.text.decode import likeliest

NOTE = "Anneal at 650 for 2 hours"
WEIGHTS = np.random.default_rng(0).uniform(-1, 1, (64, 500)).astype(np.float32)


@pytest.fixture(scope="module")
def read():
    scan, text = lone_row(NOTE)
    return lambda model=None: next(iter(likeliest(GeneralRecogniser(model).frames(scan, text.box)).items()))


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(stock, "cache_folder", lambda: tmp_path / "cache")
    return tmp_path / "cache"


def test_in_whole_numbers_it_reads_the_same_and_as_surely(read):
    (rounded, chance), (original, its_chance) = read(), read(stock.stock_model())
    assert rounded == original == NOTE and chance == pytest.approx(its_chance, abs=0.05)


def test_it_is_made_once(read, folder, monkeypatch):
    first = read()
    (kept,) = folder.iterdir()
    assert kept.stat().st_size < 0.4 * stock.stock_model().stat().st_size
    monkeypatch.setattr(whole_numbers, "in_whole_numbers", None)
    assert read() == first


def test_it_is_made_again_if_it_is_cut_short(read, folder):
    first = read()
    (kept,) = folder.iterdir()
    whole = kept.read_bytes()
    kept.write_bytes(whole[: len(whole) // 2])
    assert read() == first and kept.read_bytes() == whole


def test_another_edition_takes_its_place(read, folder, monkeypatch):
    read()
    monkeypatch.setattr(stock, "_edition", lambda model: "next")
    read()
    assert [path.name for path in folder.iterdir()] == [f"{stock.stock_model().stem}-next.onnx"]


def test_it_reads_where_it_cannot_be_kept(read, folder):
    folder.touch()  # a file in a folder's place stops root as well
    assert read()[0] == NOTE


def test_a_damaged_original_is_named(folder, tmp_path, monkeypatch):
    (damaged := tmp_path / "cut.onnx").write_bytes(stock.stock_model().read_bytes()[:5000])
    monkeypatch.setattr(stock, "stock_model", lambda: damaged)
    with pytest.raises(OptionError, match=r"cut\.onnx: not an ONNX model; reinstall rapidocr"):
        GeneralRecogniser()


def test_two_rows_of_weights_times_any_bytes_fit_16_bits():
    whole, steps, _ = whole_numbers.rounded(WEIGHTS, np.ones(64))
    assert (np.abs(whole * steps - WEIGHTS) <= 0.501 * steps).all() and steps.max() < 2.001 / 127
    pairs = whole.astype(int).reshape(32, 2, 500)
    assert 255 * max(pairs.clip(min=0).sum(axis=1).max(), -pairs.clip(max=0).sum(axis=1).min()) < 2**15


def test_the_mean_input_gives_what_it_gave_before():
    means = np.linspace(-3, 9, 64)
    whole, steps, shift = whole_numbers.rounded(WEIGHTS, means)
    assert means @ whole * steps + shift == pytest.approx(means @ WEIGHTS, abs=1e-4)
    assert np.abs(shift).mean() > 0.05


def test_a_column_of_noughts_stays_so():
    whole, _, _ = whole_numbers.rounded(np.float32([[0, 1], [0, -0.25]]), np.ones(2))
    assert whole.tolist() == [[0, 127], [0, -32]]
