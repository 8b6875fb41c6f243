from cadconv.core.plane import Box
from cadconv.core.text import Textbox
from cadconv.text.grouping import forks


def test_rows_that_share_their_start_are_a_fork_and_rows_of_a_note_are_not():
    upper, lower = Textbox(Box((0, 2), 0.08, 70, 10), (0, 1)), Textbox(Box((1, 0), -0.05, 70, 10), (2, 3))
    beneath = Textbox(Box((0, -11), 0, 70, 10), (4, 5))
    assert list(forks([upper, lower, beneath])) == [(upper, lower)]
