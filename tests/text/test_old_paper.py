"""Rows in our own hand lettering, aged and scanned."""

import math
from dataclasses import replace
from random import Random

import pytest

from cadconv import pipeline
from cadconv.core.plane import Box
from cadconv.core.scan import Page
from cadconv.core.text import Source, Textbox
from cadconv.raster import find_ink
from cadconv.text import find_texts, text_doubts
from cadconv.text.chances import sense
from cadconv.text.finders import propose
from cadconv.text.select import with_loose_ink
from training.generator.ageing import scanned
from training.generator.sheet import Sheet, rectangle
from training.generator.style import random_style


def lettered(strings, age="bilevel", **hand):
    chance = Random(1)
    style = random_style(chance, "own")
    neat = {
        "pen": 0.11,
        "wobble": 0.4,
        "stretch": 1,
        "slant": 0,
        "gap": 0.15,
        "space": 0.6,
        "pitch": 0,
        "small": 0,
    }
    neat |= {"point_rise": 0, "point_gap": 0, "point_size": 1.4, "prime_gap": 0, "has_slashed_zero": False}
    sheet = Sheet(
        30, 4 * len(strings) + 3, replace(style, hand=replace(style.hand, **neat | hand), thin=0.1), chance
    )
    sheet.line(rectangle(0.5, 0.5, 29.5, sheet.height - 0.5))
    for n, string in enumerate(strings):
        assert sheet.write([sheet.row(string)], (4, sheet.height - 4 - 4 * n), 0, "note")
    return pipeline.traced(find_ink(Page("old", 1, scanned(sheet, chance, age, 22).grey, 200)), "old")


def read(reader, *args, **hand):
    return find_texts(*lettered(*args, **hand), reader)


@pytest.mark.parametrize("fraction", ["bar", "barless", "slanted"])
def test_fractions_are_read_in_one_go(reader, fraction):
    texts = read(reader, ["OAK SHELF", '³₈"', "27⁵₁₆", '6¹₂" DEEP'], fraction=fraction, fraction_size=0.8)
    assert [text.string for text in texts] == ["OAK SHELF", '3/8"', "27 5/16", '6 1/2" DEEP']
    assert [text.is_stacked for text in texts] == [False, True, True, True]


@pytest.mark.parametrize("age", ["bilevel", "microfilm", "pencil", "photocopy", "jpeg"])
def test_points_commas_and_signs_survive_ageing_or_are_doubted(reader, age):
    strings = ["HARDENED STEEL", ".738", "R2,5", "Ø64±0.3", "7'-3\""]
    texts = read(reader, [*strings, "PLATE"], age)[: len(strings)]  # a cloud of speckle buries the last row
    wrong = [text for text, true in zip(texts, strings, strict=True) if sense(text.string) != sense(true)]
    assert len(wrong) <= 1 and len(text_doubts(wrong)) == len(wrong)


def test_slanted_cyrillic_is_read_without_an_option(reader):
    strings = ["Шайба упорная", "Зубья калить", "КРОНШТЕЙН", "M16"]
    assert [text.string for text in read(reader, strings, slant=0.27)] == strings


def test_lettering_left_over_against_a_text_is_a_doubt():
    graph, scan = lettered(["HARDENED STEEL", "1480"])
    whole = min((t for t in propose(graph, scan) if t.likeness > 0.9), key=lambda text: text.box.origin[1])
    first = min(whole.strokes, key=lambda stroke: graph.bounds[stroke, 0])
    rest = tuple(i for i in whole.strokes if graph.bounds[i, 0] > graph.bounds[first, 2])
    start = graph.bounds[list(rest), 0].min()
    box = replace(whole.box, origin=(start, whole.box.origin[1]), width=whole.box.bounds[2] - start)
    sure = {"confidence": 0.99, "is_read": True}
    assert text_doubts(with_loose_ink([replace(whole, string="1480", **sure)], graph)) == []
    (doubt,) = text_doubts(
        with_loose_ink([replace(whole, box=box, strokes=rest, string="480", **sure)], graph)
    )
    assert "ink that was not read" in doubt.reason


def test_only_its_source_says_that_a_text_was_typed():
    text = Textbox(Box((0, 0), math.pi / 2, 9, 3), string="12", confidence=1.0, is_read=True)
    assert not text.is_typed
    assert text_doubts([replace(text, confidence=0.5, source=Source.TYPED)]) == []
    assert len(text_doubts([replace(text, confidence=0.5)])) == 1
