from cadconv.core.plane import Box
from cadconv.core.segmentation import MarkedRow
from cadconv.core.text import Textbox
from cadconv.text.grouping import clear_of_limits, forks


def test_rows_that_share_their_start_are_a_fork_and_rows_of_a_note_are_not():
    upper, lower = Textbox(Box((0, 2), 0.08, 70, 10), (0, 1)), Textbox(Box((1, 0), -0.05, 70, 10), (2, 3))
    beneath = Textbox(Box((0, -11), 0, 70, 10), (4, 5))
    assert list(forks([upper, lower, beneath])) == [(upper, lower)]


def test_a_remark_starts_after_its_limits_and_a_fraction_keeps_its_figures():
    def starts(*boxes):
        return [row.box.origin[0] for row in clear_of_limits([MarkedRow(box, 0.9, 0.9) for box in boxes])]

    remark = Box((12, 0), 0, 80, 10)
    assert starts(Box((0, 7), 0, 20, 10), Box((0, -7), 0, 20, 10), remark) == [0, 0, 23]
    assert starts(Box((12, 7), 0, 8, 10), Box((12, -7), 0, 8, 10), remark) == [12, 12, 12]
