import pytest

from cadconv.core.plane import Box
from cadconv.core.primitives import Arc, Bar
from cadconv.core.text import Textbox
from cadconv.graph import PrimitiveGraph
from cadconv.text.charboxes import charboxes, unmarked_characters, with_stems
from cadconv.text.refine import refined
from cadconv.text.select import _with_its_scraps


def test_merging_is_not_bound_by_the_recursion_limit():
    chain = PrimitiveGraph([Bar((10 * i, 0), (10 * i + 10, 0), 2) for i in range(5000)])
    assert charboxes(chain, dict.fromkeys(range(5000), 0)) == [list(range(5000))]


def test_strokes_left_out_or_of_another_row_part_the_rest():
    chain = PrimitiveGraph([Bar((10 * i, 0), (10 * i + 10, 0), 2) for i in range(5)])
    assert charboxes(chain, {0: 0, 2: 0, 3: 0, 4: 1}) == [[0], [2, 3], [4]]


@pytest.mark.parametrize(("lettering", "proposed"), [(0.3, [(0, 1)]), (0.05, [])])
def test_a_lone_figure_outside_the_rows_is_proposed_if_it_may_be_lettering(lettering, proposed):
    seven = PrimitiveGraph([Bar((0, 30), (18, 30), 2), Bar((18, 30), (6, 0), 2)])
    seven.evidence[:, 0] = lettering
    assert [text.strokes for text in unmarked_characters(seven, (), 30)] == proposed


def test_a_band_of_dashes_has_no_stems_and_a_letter_has():
    dashes = [Bar((x, y), (x + 12, y), 2) for x in (0, 20, 40) for y in (2, 15, 28)]
    graph, row = PrimitiveGraph([*dashes, Bar((0, 0), (0, 30), 2)]), Box((0, 0), 0, 60, 30)
    assert not with_stems(dict.fromkeys(range(9), 0), [row], graph)
    assert with_stems({0: 0, 1: 0, 2: 0, 3: None, 9: 0}, [row], graph) == [0, 1, 2, 9]


@pytest.mark.parametrize(("string", "width"), [("11", 27), ("1100", 90)])
def test_a_row_is_trimmed_to_its_strokes_unless_some_characters_have_none(string, width):
    graph = PrimitiveGraph([Bar((x, 1), (x, 29), 2) for x in (1, 26)])
    text = refined(Textbox(Box((0, 0), 0, 90, 30), (0, 1), string=string), graph)
    assert text.box.width == pytest.approx(width, abs=2)


@pytest.mark.parametrize(("string", "strokes"), [("(11", (0, 1, 2)), ("11", (0, 1))])
def test_a_row_takes_a_tall_bracket_only_if_it_reads_one(string, strokes):
    graph = PrimitiveGraph([*(Bar((x, 1), (x, 29), 2) for x in (20, 45)), Arc((42, 15), 40, 2.55, 1.2, 2)])
    text = Textbox(Box((0, 0), 0, 50, 30), (0, 1), string=string, is_read=True)
    assert _with_its_scraps(text, {0, 1}, graph).strokes == strokes


def test_an_underline_that_touches_a_row_stays_a_line():
    graph = PrimitiveGraph([*(Bar((x, -4), (x, 29), 2) for x in (1, 199)), Bar((0, -4), (200, -4), 2)])
    text = Textbox(Box((0, 0), 0, 200, 30), (0, 1), string="HALF", is_read=True)
    assert _with_its_scraps(text, {0, 1}, graph).strokes == (0, 1)


def test_a_row_of_mostly_small_letters_is_as_high_as_its_capital():
    graph = PrimitiveGraph([Bar((25 * n, 1), (25 * n, 21 if n else 29), 2) for n in range(9)])
    text = refined(Textbox(Box((0, 0), 0, 200, 23), tuple(range(9)), string="Brass cap"), graph)
    assert text.box.height == pytest.approx(30)
