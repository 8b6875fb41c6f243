import pytest

from cadconv.patterns.rhythm import best_reading

DASH, DOT, GAP = "-" * 40, "-" * 8, " " * 10


@pytest.mark.parametrize(
    ("line", "marks", "gaps"),
    [
        (GAP.join([DASH] * 5), (40,), 4),
        (GAP.join([DASH, DOT] * 3 + [DASH]), (40, 8), 6),
        (GAP.join([DASH, DASH, f"{DASH}{'x' * 10}{DASH}", DASH]), (40,), 3),
    ],
    ids=["dashed", "chain", "a gap under a crossing line"],
)
def test_a_rhythm_is_followed_to_both_ends(line, marks, gaps):
    reading = best_reading(f"{' ' * 50}{line}{' ' * 50}", 50, 50 + len(line), 3.0, 30.0, ())
    assert (reading.rhythm.marks, reading.rhythm.gap, reading.gaps) == (marks, 10, gaps)
    assert (reading.low, reading.high) == (50, 50 + len(line))


def test_an_unbroken_line_has_no_rhythm():
    assert best_reading(f"{GAP}{DASH * 5}{GAP}", 10, 210, 3.0, 30.0, ()) is None
