"""Sheets of the generator in a neat hand of our own, through the whole conversion."""

from dataclasses import replace
from random import Random

import pytest

import cadconv
from training.generator.ageing import scanned
from training.generator.sheet import Sheet
from training.generator.style import random_style

NEAT = {
    "pen": 0.1,
    "wobble": 0.15,
    "stretch": 1,
    "slant": 0,
    "gap": 0.16,
    "space": 0.6,
    "pitch": 0,
    "small": 0,
}
NEAT |= {"point_rise": 0, "point_gap": 0, "point_size": 1.5, "has_slashed_zero": False, "squareness": 0}


@pytest.fixture
def blank():
    def sheet(width, height, **notation):
        chance = Random(1)
        style = random_style(chance, "own")
        neat = {
            "hand": replace(style.hand, **NEAT, lattice=0),
            "notation": replace(style.notation, **notation),
        }
        return Sheet(width, height, replace(style, **neat, thin=0.08, thick=0.16, tremor=0), chance)

    return sheet


@pytest.fixture
def converted():
    return lambda sheet: cadconv.convert(scanned(sheet, Random(3), "plot", 30).grey, cadconv.Options(dpi=200))
