import numpy as np
import pytest

from cadconv.core.plane import Box
from cadconv.core.text import Textbox
from cadconv.dimensions.grammar import parse
from cadconv.dimensions.readings import Reading, without_terminators
from cadconv.dimensions.verify import Verdict, sureness

ROW = Textbox(Box((0, 0), 0, 60, 20), string="472", confidence=0.8, is_read=True)


@pytest.mark.parametrize(
    ("head", "rivals"), [((4, 10), ["72"]), ((56, 10), ["47"]), ((30, 10), []), ((4, -8), [])]
)
def test_a_head_in_the_end_of_a_row_may_have_been_read_as_a_digit(head, rivals):
    assert [string for string, _ in without_terminators(ROW, np.array([head])).alternatives] == rivals


def test_a_size_that_the_sheet_repeats_is_surer_only_where_it_agrees():
    def verdict(text, probability, agrees):
        return Verdict(Reading((text,), text, parse(text), 1.0, probability), agrees)

    rivals = [verdict("2.8", 0.4, True)]
    alone, repeated = (sureness(verdict("2.6", 0.6, True), rivals, 0.9, twins) for twins in (0, 2))
    assert (alone, repeated) == pytest.approx((0.6, 1.8 / 2.2))
    off_scale = verdict("2.6", 0.6, False)
    assert sureness(off_scale, rivals, 0.9, 2) == pytest.approx(0.6)
