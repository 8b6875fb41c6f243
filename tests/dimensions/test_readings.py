import pytest

from cadconv.dimensions.grammar import parse
from cadconv.dimensions.readings import Reading
from cadconv.dimensions.verify import Verdict, sureness


def test_a_size_that_the_sheet_repeats_is_surer_only_where_it_agrees():
    def verdict(text, probability, agrees):
        return Verdict(Reading((text,), text, parse(text), 1.0, probability), agrees)

    rivals = [verdict("2.8", 0.4, True)]
    alone, repeated = (sureness(verdict("2.6", 0.6, True), rivals, 0.9, twins) for twins in (0, 2))
    assert (alone, repeated) == pytest.approx((0.6, 1.8 / 2.2))
    off_scale = verdict("2.6", 0.6, False)
    assert sureness(off_scale, rivals, 0.9, 2) == pytest.approx(0.6)
