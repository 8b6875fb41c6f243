import pytest

from cadconv.core.plane import Box
from cadconv.core.primitives import Bar
from cadconv.core.text import Textbox
from cadconv.graph import PrimitiveGraph
from cadconv.text.reading import Reading
from cadconv.text.select import is_promising

BOX = Box((98, 100), 0, 4, 30)


@pytest.mark.parametrize(
    ("likeness", "lettering", "probability", "is_read_on"),
    [(0.0, 0.05, 0.9, False), (0.0, 0.95, 0.9, True), (0.0, 0.05, 0.999, True), (0.5, 0.05, 0.5, True)],
    ids=["scrap", "lettering", "scrap that reads perfectly", "marked row"],
)
def test_a_scrap_that_could_never_count_is_read_no_further(likeness, lettering, probability, is_read_on):
    graph = PrimitiveGraph([Bar((100, 100), (100, 130), 3)])
    graph.evidence[0, 0] = lettering
    text = Textbox(BOX, (0,), likeness=likeness)
    assert is_promising(text, Reading(BOX, "1", probability), graph) == is_read_on
