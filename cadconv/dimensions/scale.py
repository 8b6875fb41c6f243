"""The scale of the sheet and of its detail views, from the ratios of printed values to measured lengths."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import permutations
from typing import TypeVar

import numpy as np

from cadconv.core.plane import Array

FEWEST_AGREEING = 3
LEAST_SHARE = 0.3
"""Of the lengths read, that must bear a scale out."""
BEYOND_CHANCE = 5
"""Or so many times more than would by chance, as among the item numbers of an assembly."""
NARROWEST_RANGE, WIDEST_RANGE = 0.5, 3.0
"""That the logarithms of unrelated ratios are taken to lie over."""
CLEAR_MAJORITY = 0.7
"""With less of them, two different values are too few: small numbers agree by chance."""
TIP_ERROR = 0.8
"""Of the distance between two tips, in pens."""
PLOTTED, SKETCHED = 0.005, 0.03
"""The least and the most by which a sheet's lengths stray, as a share."""
USUAL_MAGNIFICATIONS = (2, 2.5, 4, 5, 10, 20)
"""Between views. Two different values bear one of these out; any other takes more."""
MOST_VIEWS = 6
NEARLY = 0.4
"""A value this close to a view's scale, as a logarithm, is of that view though not drawn to scale."""
METRE = 100
"""Building plans give lengths under a metre in centimetres, which is as if they were of another view."""
SHORTEST_WITNESS = 8
"""In pens. Shorter lengths agree with too many scales."""

Length = TypeVar("Length", float, Array)


@dataclass(frozen=True)
class Ratio:
    """The scale of one view."""

    value_per_pixel: float
    spread: float
    """By how much of its length a dimension may stray and still agree."""
    agreeing: int

    def error(self, extent: Length, pen: float) -> Length:
        """How well a length in pixels is known, as a value."""
        return (TIP_ERROR * pen + self.spread * extent) * self.value_per_pixel


def find_ratios(
    values: Sequence[float] | Array,
    extents: Sequence[float] | Array,
    pen: float,
    *,
    is_building: bool = False,
    rivals: int = 0,
    is_guess: bool = False,
) -> list[Ratio]:
    """The sheet's scale first, then those of its other views; nothing where too few dimensions agree.

    `rivals` of the values are further readings of a length that another value has too. Each counts half: it
    is no dimension that fails to agree, but it is one more try at agreeing by chance. A guess, which more
    lengths are to test, takes no account of those tries.
    """
    printed, lengths = np.array(values, dtype=float), np.array(extents, dtype=float)
    printed, lengths = printed[printed > 0], lengths[printed > 0]
    if len(printed) < 2:
        return []
    sheet, agrees = _peak(printed, lengths, pen)
    count = len(printed) - (rivals if is_guess else rivals / 2)
    windows = 2 * (TIP_ERROR * pen / lengths + sheet.spread)
    by_chance = np.minimum(windows, 0.5).sum() / _range_of(printed[~agrees] / lengths[~agrees])
    enough = max(
        min(FEWEST_AGREEING, len(printed)), min(LEAST_SHARE * count, BEYOND_CHANCE * (1 + by_chance))
    )
    varied = min(len(set(each[agrees].tolist())) for each in (printed, lengths))
    if varied < (2 if agrees.mean() > CLEAR_MAJORITY else FEWEST_AGREEING):
        return []
    ratios, printed, lengths = [sheet], printed[~agrees], lengths[~agrees]
    factors = [*USUAL_MAGNIFICATIONS, *[METRE] * is_building]
    for factor in (factor**power for factor in factors for power in (-1, 1)):
        view = replace(sheet, value_per_pixel=sheet.value_per_pixel * factor)
        agrees = np.abs(printed - lengths * view.value_per_pixel) <= view.error(lengths, pen)
        witnesses = printed[agrees & (lengths > SHORTEST_WITNESS * pen)].tolist()
        if len(set(witnesses)) >= 2 or len(witnesses) >= FEWEST_AGREEING:
            ratios.append(replace(view, agreeing=int(agrees.sum())))
            printed, lengths = printed[~agrees], lengths[~agrees]
    second = max((view.agreeing for view in ratios[1:]), default=0)  # a sheet of details has no main view
    if sheet.agreeing + second * (min(sheet.agreeing, second) >= FEWEST_AGREEING) < enough:
        return []
    for _ in range(MOST_VIEWS):
        if len(printed) < FEWEST_AGREEING:
            break
        view, agrees = _peak(printed, lengths, pen)
        apart = min(abs(math.log(view.value_per_pixel / other.value_per_pixel)) for other in ratios)
        varied = len(set(printed[agrees].tolist()))
        is_tight = view.spread <= 3 * (sheet.spread if sheet.spread < SKETCHED / 2 else PLOTTED)
        needed = FEWEST_AGREEING if apart > NEARLY else 2 * FEWEST_AGREEING
        if apart > 3 * SKETCHED and varied >= needed and is_tight:
            ratios.append(view)
        printed, lengths = printed[~agrees], lengths[~agrees]
    return ratios


def _range_of(unrelated: Array) -> float:
    """Numbers that run in a series, as those of rooms and plots do, give ratios that lie close together."""
    if not len(unrelated):
        return WIDEST_RANGE
    middle_half = np.ptp(np.quantile(np.log(unrelated), [0.25, 0.75]))
    return float(np.clip(2 * middle_half, NARROWEST_RANGE, WIDEST_RANGE))


def without_lost_points(
    ratios: Sequence[Ratio], values: Array, lengths: Array, places: Array, pen: float
) -> list[Ratio]:
    """Values whose points have faded agree on a power of ten times a true scale, and pass for a view.

    A real view lies apart from the others, and is never a hundred times as large. `places` (n, 4) are the
    bounds of the dimensions with their references.
    """
    members = _members(ratios, values, lengths, pen)
    kept = dict(enumerate(ratios))
    for large, small in permutations(range(len(ratios)), 2):
        power = math.log10(ratios[large].value_per_pixel / ratios[small].value_per_pixel)
        if power < 0.5 or abs(power - round(power)) > SKETCHED or not {large, small} <= kept.keys():
            continue
        if round(power) > 1 or _are_mingled(places[members[large]], places[members[small]]):
            is_true = large > small or 2 * ratios[small].agreeing >= min(
                ratios[large].agreeing, 2 * FEWEST_AGREEING
            )
            kept[min(large, small)] = ratios[small if is_true else large]
            del kept[max(large, small)]
    return list(kept.values())


def without_mingled_views(
    ratios: Sequence[Ratio], values: Array, lengths: Array, places: Array, pen: float
) -> list[Ratio]:
    """For a sketch, whose heights may agree on a scale of their own, and its widths on another."""
    members = _members(ratios, values, lengths, pen)
    return [
        ratio
        for number, (ratio, own) in enumerate(zip(ratios, members, strict=True))
        if not number or not _are_mingled(places[own], places[~own])
    ]


def _members(ratios: Sequence[Ratio], values: Array, lengths: Array, pen: float) -> list[Array]:
    return [np.abs(values - lengths * r.value_per_pixel) <= r.error(lengths, pen) for r in ratios]


def _are_mingled(some: Array, others: Array) -> bool:
    """Whether half of the fewer meet one of the others."""
    few, many = sorted((some, others), key=len)
    meets = (few[:, None, :2] <= many[:, 2:]).all(axis=2) & (few[:, None, 2:] >= many[:, :2]).all(axis=2)
    return bool(len(few) and np.any(meets, axis=1).mean() >= 0.5)


def _peak(values: Array, lengths: Array, pen: float) -> tuple[Ratio, Array]:
    """The peak of the histogram of ratios, refined by a fit that those far from it do not enter."""
    logs = np.log(values / lengths)
    widths = TIP_ERROR * pen / lengths + 2 * PLOTTED
    votes = np.exp(-0.5 * ((logs[:, None] - logs) / widths) ** 2) @ np.sqrt(
        np.minimum(4 * PLOTTED / widths, 1)
    )
    peak, spread = float(logs[votes.argmax()]), SKETCHED
    for _ in range(4):
        tips = TIP_ERROR * pen / lengths
        agrees = np.abs(logs - peak) <= tips + spread
        weights = agrees / (tips + spread / 2) ** 2 / (1 + (2 * (logs - peak) / (tips + spread)) ** 2)
        peak = float(np.average(logs, weights=weights + 1e-12))
        strays = np.maximum(np.abs(logs - peak) - tips / 2, 0)[np.abs(logs - peak) <= tips + SKETCHED]
        spread = float(np.clip(3 * np.quantile(strays, 0.7), PLOTTED, SKETCHED)) if len(strays) else spread
    return Ratio(math.exp(peak), spread, int(agrees.sum())), agrees
