import numpy as np
import pytest

from cadconv.dimensions.grammar import parse
from cadconv.dimensions.readings import Reading
from cadconv.dimensions.scale import find_ratios
from cadconv.dimensions.units import guess_units

PEN = 3.0


def test_the_scale_survives_misread_values():
    rng = np.random.default_rng(3)
    for _ in range(100):
        true, lengths = 10 ** rng.uniform(-3, 1), rng.uniform(100, 2000, 12)
        values = lengths * true
        values[:4] *= rng.uniform(1.2, 9, 4)
        ratio = find_ratios(values, lengths + rng.normal(0, 0.5, 12), PEN)[0]
        assert (ratio.value_per_pixel, ratio.agreeing) == (pytest.approx(true, rel=0.002), 8)


def test_a_detail_view_has_a_scale_of_its_own():
    sheet, detail = find_ratios([100, 40, 65, 4, 7], [1000, 400, 650, 200, 350], PEN)
    assert (sheet.value_per_pixel, detail.value_per_pixel) == pytest.approx((0.1, 0.02))


@pytest.mark.parametrize(("count", "scales"), [(3, [0.1]), (6, [0.1, 0.141])])
def test_a_view_at_nearly_the_same_scale_needs_many_dimensions(count, scales):
    main, view = np.arange(3, 12) * 100.0, np.arange(count) * 130.0 + 250
    ratios = find_ratios([*main * 0.1, *view * 0.141], [*main, *view], PEN)
    assert [ratio.value_per_pixel for ratio in ratios] == pytest.approx(scales)


def test_building_plans_mix_metres_and_centimetres():
    values, lengths = [4.5, 12.8, 2.4, 36, 24], [900, 2560, 480, 72, 48]
    assert len(find_ratios(values, lengths, PEN)) == 1
    assert find_ratios(values, lengths, PEN, is_building=True)[1].value_per_pixel == pytest.approx(0.5)


@pytest.mark.parametrize(
    ("values", "lengths"), [([], []), ([50], [500]), ([50, 20, 7], [500, 500, 500]), ([5] * 3, [90] * 3)]
)
def test_too_little_agreement_is_no_scale(values, lengths):
    assert find_ratios(values, lengths, PEN) == []


@pytest.mark.parametrize(
    ("texts", "notes", "standard", "building", "units"),
    [
        (["40", "12,5"], [], "ISO", None, "mm"),
        (["40", "13"], [], "ANSI", None, "mm"),
        (["2.00", ".75"], [], "ISO", None, "in"),
        (["3.50", "10.63"], [], "ANSI", None, "in"),
        (["2.0", "7.4", "12.5"], [], "ANSI", None, "in"),
        (["3.50", "10.63"], ["DIMENSIONS ARE IN MILLIMETERS"], "ANSI", None, "mm"),
        (["12'-6\"", "8'-0\""], [], "ISO", 2.0, "in"),
        (["4.51", "36"], [], "ISO", 0.05, "m"),
        (["36", "100"], [], "ISO", 1.0, "cm"),
        (["3600", "900"], [], "ISO", 50.0, "mm"),
    ],
)
def test_units(texts, notes, standard, building, units):
    readings = [Reading((text,), text, parse(text), 1, 1) for text in texts]
    assert guess_units(readings, notes, standard, building)[0] == units


def test_metres_and_centimetres_of_one_plan_bear_its_scale_out_together():
    metres, centimetres = (
        [(1.5, 750), (2.2, 1100), (4.1, 2050), (3.3, 1650)],
        [(40, 200), (76, 380), (60, 300)],
    )
    off_scale = [(7 + 3 * n, 1000 - 53 * n) for n in range(10)]
    values, lengths = zip(*metres, *centimetres, *off_scale, strict=True)
    assert find_ratios(values, lengths, PEN) == []
    assert find_ratios(values, lengths, PEN, is_building=True)[0].value_per_pixel == pytest.approx(0.002)


def test_a_scale_stands_out_among_many_item_numbers():
    lengths = np.random.default_rng(5).uniform(150, 1500, 50)
    items = np.arange(1, 39)
    (ratio, *_) = find_ratios([*lengths[:12] * 0.37, *items], lengths, PEN)
    assert ratio.value_per_pixel == pytest.approx(0.37)
    assert find_ratios(items, lengths[12:], PEN) == []


def test_rival_readings_of_one_length_bear_out_no_scale():
    assert find_ratios([4810, 4816, 4818], [300.0] * 3, PEN, rivals=2) == []
