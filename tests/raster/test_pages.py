import os

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from cadconv.errors import InputError, LimitError, OptionError
from cadconv.raster import limits, page_pixels, pages, parse_pages, read_page, select_pages

COUNT = 12


@pytest.fixture(scope="module")
def book(tmp_path_factory):
    """Page n is n + 10 pixels wide."""
    path = tmp_path_factory.mktemp("pages") / "book.tif"
    first, *rest = (Image.new("L", (number + 10, 9), 255) for number in range(1, COUNT + 1))
    first.save(path, save_all=True, append_images=rest)
    return path


@given(
    st.lists(st.tuples(st.integers(1, COUNT), st.integers(1, COUNT)), min_size=1), st.sampled_from(["", " "])
)
def test_a_range_names_its_pages_once_and_in_order(book, spans, space):
    spans = [sorted(span) for span in spans]
    text = f",{space}".join(f"{a}" if a == b else f"{a}{space}-{space}{b}" for a, b in spans)
    assert select_pages(book, text) == [n for n in range(1, COUNT + 1) if any(a <= n <= b for a, b in spans)]


@given(st.text("0123456789-, ²٣x\n", max_size=14))
def test_any_text_is_a_sound_range_or_is_refused(text):
    try:
        spans = parse_pages(text)
    except OptionError as error:
        assert "1,3-5" in str(error) and "\n" not in str(error)
    else:
        assert len(spans) == text.count(",") + 1
        assert all(1 <= first <= (last or first) for first, last in spans)


@pytest.mark.parametrize("text", ["", "0", "3-1", "1,,2", "-2", "1-2-3", "two", "1.5", "9" * 5000])
def test_bad_ranges_are_refused(text):
    with pytest.raises(OptionError):
        parse_pages(text)


def test_an_open_range_runs_to_the_end(book):
    assert select_pages(book, "2,11-") == [2, 11, 12]
    assert select_pages(book) == list(range(1, COUNT + 1))


def test_a_page_is_read_and_sized_by_its_number(book):
    page = read_page(book, 7)
    assert (page.number, page.grey.shape, page_pixels(book, 7)) == (7, (9, 17), 9 * 17)


@pytest.mark.parametrize("text", ["13", "13-", "1-999999999"])
def test_a_page_beyond_the_last_is_refused(book, text):
    with pytest.raises(InputError, match=r"book\.tif: there is no page \d+; the file has pages 1-12"):
        select_pages(book, text)


@pytest.mark.parametrize("number", [0, -1, 13])
def test_reading_a_missing_page_is_refused(book, number):
    with pytest.raises(InputError, match="the file has pages 1-12"):
        read_page(book, number)


def test_too_many_pages_are_refused(book, monkeypatch):
    monkeypatch.setattr(limits, "MOST_PAGES", 5)
    monkeypatch.setattr(pages, "MOST_PAGES", 5)
    with pytest.raises(LimitError, match="limit of 5 pages"):
        select_pages(book)


def test_what_is_not_a_file_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"gone\.png: no such file"):
        read_page(tmp_path / "gone.png")
    with pytest.raises(InputError, match="not a file"):
        read_page(tmp_path)
    with pytest.raises(InputError, match="cannot be read"):
        read_page(tmp_path / ("n" * 300))
    if hasattr(os, "mkfifo"):
        os.mkfifo(tmp_path / "pipe.png")
        with pytest.raises(InputError, match="not a file"):
            read_page(tmp_path / "pipe.png")


def test_a_given_resolution_replaces_the_tag(tmp_path):
    Image.fromarray(np.zeros((20, 30), np.uint8)).save(tmp_path / "a.png", dpi=(100, 200))
    page = read_page(tmp_path / "a.png", dpi=300)
    assert (page.grey.shape, page.dpi, page.dpi_is_given) == ((20, 60), 600, True)
