import numpy as np
import pytest

from cadconv.core.plane import Box
from cadconv.core.text import Textbox
from cadconv.dimensions.grammar import parse
from cadconv.dimensions.readings import Reading
from cadconv.dimensions.scale import find_ratios, without_lost_points
from cadconv.dimensions.units import doubt_of_points, guess_units

PEN = 3.0


def in_a_row(places):
    """Bounds that meet their next neighbours'."""
    return np.array([(100 * at, 0, 100 * at + 110, 50) for at in places])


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
    notes = [Textbox(Box((0, 0), 0, 9, 3), string=note, is_read=True) for note in notes]
    assert guess_units(readings, notes, standard, building)[0] == units


@pytest.mark.parametrize(
    ("texts", "digits", "per_mm", "words"),
    [
        (["455", "120"], 35, 10.1, "10 times as large"),
        (["455", "120"], 14, 100 / 25.4, "100 times as large"),
        (["4550", "1200"], 175, None, "unusually large"),
        (["4550", "1200"], 175, 0.99, ""),
        (["4550", "120.5"], 175, None, ""),
        (["455", "120"], 35, 1.4, ""),
    ],
)
def test_whole_numbers_are_doubted_where_they_make_the_part_too_large(texts, digits, per_mm, words):
    doubt = doubt_of_points([Reading((text,), text, parse(text), 1, 1) for text in texts], digits, per_mm)
    assert words in doubt and bool(doubt) == bool(words)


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


def test_plots_that_are_numbered_in_a_series_give_no_scale():
    for seed in range(20):
        frontages = np.random.default_rng(seed).lognormal(5.3, 0.25, 120)
        assert find_ratios(np.arange(701, 821), frontages, PEN) == []


def test_many_rival_readings_seldom_make_a_scale_by_chance():
    found = 0
    for seed in range(50):
        chance = np.random.default_rng(seed)
        lengths, values = chance.uniform(80, 900, 8).repeat(3), chance.uniform(10, 300, 24).round()
        found += bool(find_ratios(values, lengths, PEN, rivals=16))
    assert found < 5


def test_a_scale_that_is_too_weak_to_keep_may_serve_as_a_guess():
    true = [(n * 0.2, n) for n in (170.0, 330.0, 610.0)]
    misread = [(11.0 * 1.37**n, 400.0 + 90 * (n % 5)) for n in range(15)]
    values, extents = zip(*true, *misread, strict=True)
    assert find_ratios(values, extents, PEN, rivals=10) == []
    guess, *_ = find_ratios(values, extents, PEN, rivals=10, is_guess=True)
    assert guess.value_per_pixel == pytest.approx(0.2, rel=0.01)


def test_a_sheet_of_details_has_a_scale_though_no_view_has_a_third_of_its_dimensions():
    lengths = np.arange(4) * 130.0 + 200
    off_scale = [(7 + 3.1 * n, 1000 - 53 * n) for n in range(9)]
    values, extents = zip(
        *((n * 0.1, n) for n in lengths), *((n * 0.05, n) for n in lengths), *off_scale, strict=True
    )
    assert sorted(r.value_per_pixel for r in find_ratios(values, extents, PEN)) == pytest.approx([0.05, 0.1])


def test_one_value_twice_is_no_detail_view():
    assert len(find_ratios([100, 40, 65, 5, 5], [1000, 400, 650, 200, 200], PEN)) == 1


@pytest.mark.parametrize(
    ("places", "scales"), [([0, 2, 4, 6, 1, 3, 5], [0.01]), ([0, 1, 2, 3, 20, 21, 22], [0.1, 0.01])]
)
def test_a_tenth_of_the_scale_is_a_detail_only_if_it_lies_apart(places, scales):
    values, lengths = (
        np.array([100, 40, 65, 30, 2.5, 4.5, 7.2]),
        np.array([1000, 400, 650, 300, 250, 450, 720]),
    )
    ratios = find_ratios(values, lengths, PEN)
    kept = without_lost_points(ratios, values, lengths, in_a_row(places), PEN)
    assert [ratio.value_per_pixel for ratio in kept] == pytest.approx(scales)


def test_values_at_a_hundred_times_the_scale_are_no_view_wherever_they_lie():
    values, lengths = np.array([1, 2.5, 4, 3, 25, 50, 75]), np.array([300, 750, 1200, 900, 75, 150, 225])
    ratios = find_ratios(values, lengths, PEN)
    (kept,) = without_lost_points(ratios, values, lengths, in_a_row([0, 1, 2, 3, 20, 21, 22]), PEN)
    assert len(ratios) == 2 and kept.value_per_pixel == pytest.approx(1 / 300)
