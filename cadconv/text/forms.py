"""Read a row whose form is known, such as a cell of a tolerance frame."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable

from cadconv.core.plane import Box
from cadconv.core.scan import Scan
from cadconv.core.text import Textbox
from cadconv.networks.recognisers import lettering_frames
from cadconv.text.chances import Chances, in_order
from cadconv.text.decode import likeliest

WIDE_BEAM = 24


def read_as(scan: Scan, row: Box, form: Callable[[str], str | None], known: Textbox | None = None) -> Chances:
    """The probabilities of what the row may say.

    `form` gives the proper spelling of a reading, or None for one that cannot be meant. `known` is the same
    row as it was read among the sheet's texts, with their habits and a second opinion.
    """
    boxes = row, row.grown(0.08 * row.height, 0.12 * row.height)
    views = [likeliest(lettering_frames(scan, box), width=WIDE_BEAM) for box in boxes]
    if known and form(known.string):
        odds = {known.string: 1.0, **dict(known.alternatives)}
        views += [{string: chance / sum(odds.values()) for string, chance in odds.items()}] * 2
    chances: Chances = defaultdict(float)
    for string, chance in (item for view in views for item in view.items()):
        if spelt := form(" ".join(string.split())):
            chances[spelt] += chance / len(views)
    return in_order(chances)
