from dataclasses import replace
from types import SimpleNamespace

import pytest

from cadconv.core.plane import Box
from cadconv.core.text import Textbox
from cadconv.dimensions.leaders import LeaderSet
from cadconv.dimensions.readings import readings_of
from cadconv.dimensions.scale import Ratio
from cadconv.dimensions.score import Candidate, Conventions, ScoredCandidate
from cadconv.dimensions.sureness import Witnesses
from cadconv.dimensions.textboxes import LogicalTextbox
from cadconv.dimensions.verify import verdicts
from cadconv.text.doubt import CLEAR

CONVENTIONS = Conventions([Ratio(0.1, 0.005, 8)], to_scale=0.9)


def chosen(string, confidence, pixels=None, rivals=()):
    row = Textbox(
        Box((0, 0), 0, 60, 30), string=string, confidence=confidence, likeness=0.9, alternatives=rivals
    )
    readings = readings_of(textbox := LogicalTextbox((row,)))
    tips = (0, 0), (pixels or 10 * readings[0].value.nominal, 0)
    leaders = LeaderSet("linear", (None, None), tips, (None, None), {}, SimpleNamespace(pen=3))
    verdict = next(verdicts(readings, leaders, CONVENTIONS.ratios))
    return ScoredCandidate(Candidate(leaders, textbox, None, readings, {}), verdict, 1.0, {})


def sureness_among(one, strings, confidence=0.97):
    others = [chosen(string, confidence) for string in strings]
    return Witnesses([one, *others], CONVENTIONS).sureness(one)


def test_a_weak_reading_that_agrees_is_clear_only_on_a_sheet_that_reads_well():
    weak, others = chosen("46", 0.4), ["18", "24", "32", "55", "70", "95"]
    assert sureness_among(weak, others, 0.4) < CLEAR < sureness_among(weak, others, 0.97)


@pytest.mark.parametrize("form", ['{}"', "{}.5"])
def test_a_number_without_the_mark_or_the_point_of_all_others_is_in_doubt(form):
    bare, numbers = chosen("46", 0.6), [18, 24, 32, 55, 70, 95]
    assert sureness_among(bare, map(form.format, numbers), 0.9) < CLEAR
    assert sureness_among(bare, map(str, numbers), 0.9) > CLEAR


def test_the_marks_of_fractions_are_not_asked_of_a_decimal():
    assert sureness_among(chosen("46.5", 0.6), ['18 1/2"', '24 1/4"', '32 3/4"', '55 1/8"'], 0.9) > CLEAR


def test_a_value_that_disagrees_is_as_sure_as_its_reading():
    assert sureness_among(chosen("46", 0.6, pixels=900), ["18", "24"]) == pytest.approx(0.6)


def test_an_arc_that_was_sized_by_a_reading_does_not_refute_its_rivals():
    measured, others = chosen("Ø17", 0.3, rivals=(("Ø170", 0.9), ("Ø71", 0.7))), ["18", "24", "32", "55"]
    unfitted = replace(measured.candidate.leaders, features={"unfitted_arc": 1.0})
    supposed = replace(measured, candidate=replace(measured.candidate, leaders=unfitted))
    assert sureness_among(supposed, others) < CLEAR < sureness_among(measured, others)
