import json
import math
from pathlib import Path

import draw_fixtures
import numpy as np
import pytest
from drafting import Sheet, plot, scanned, sheet_to_pixel

FIXTURES = Path(__file__).parents[2] / "fixtures"


@pytest.mark.parametrize(("dpi", "skew"), [(150, 0), (300, 1.3)])
def test_a_line_is_plotted_with_its_area_in_its_place(dpi, skew):
    sheet = Sheet(40, 30)
    sheet.line((5, 6), (29, 13), pen=0.5)
    ink = 1 - plot(sheet, dpi, skew) / 255
    assert ink.sum() * (25.4 / dpi) ** 2 == pytest.approx(25 * 0.5 + math.pi / 16, rel=0.01)
    middle = [np.average(axis + 0.5, weights=ink) for axis in np.indices(ink.shape)[::-1]]
    assert middle == pytest.approx((sheet_to_pixel(sheet, dpi, skew) @ (17, 9.5, 1))[:2], abs=0.05)


def test_a_scan_depends_on_its_seed_alone():
    sheet = Sheet(30, 20)
    sheet.text("Ø12±0.1", (3, 8))
    grey = plot(sheet)
    assert (scanned(grey, "faded", 3) == scanned(grey, "faded", 3)).all()
    assert (scanned(grey, "faded", 3) != scanned(grey, "faded", 4)).any()


@pytest.mark.parametrize("name", draw_fixtures.FIXTURES)
def test_the_stored_truth_is_what_the_script_draws(name):
    stored = json.loads((FIXTURES / f"{name}.json").read_text(encoding="utf8"))
    drawn = draw_fixtures.FIXTURES[name][0]().truth()
    for part, key in (("geometry", "kind"), ("texts", "string"), ("dimensions", "text")):
        assert [item[key] for item in stored[part]] == [item[key] for item in drawn[part]]
    for old, new in zip(stored["dimensions"], drawn["dimensions"], strict=True):
        assert np.allclose(old["box"], new["box"], atol=1e-3)
