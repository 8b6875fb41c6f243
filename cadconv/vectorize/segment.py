"""Cut each chain into the lines and arcs that explain it at least cost: the seeds from which wires grow."""

from __future__ import annotations

import math

import numpy as np

from cadconv.core.loops import compiled, in_place
from cadconv.core.plane import Array
from cadconv.raster.bands import on_all_cores
from cadconv.vectorize.fit import SUMS, add_point, best_circle, line_error
from cadconv.vectorize.section import STEADY, STRIDE, WIDTH, X, Y, unit_of

FIRST, LAST, CURVED, PEN, SUPPORT, TAPER = range(6)
"""The columns of a table of seeds: sections, kind, width, steady length and the width's slope."""

LINE_COST, ARC_COST = 0.083, 0.127
"""Of one more piece, as a squared error summed over length, all in the chain's unit."""
WIDTH_STEP_COST = 0.22
UNSTEADY_WEIGHT = 0.03
CHAINS_A_TASK = 500
KNOTS_A_SIDE, MOST_KNOTS = 7, 100


@compiled()
def corners(chain: Array, tolerance: float) -> Array:
    """Douglas and Peucker: flags on the points of a polygon that stays within `tolerance` of the chain."""
    keep = np.zeros(len(chain), np.bool_)
    keep[0] = keep[-1] = True
    low, high = 0, len(chain) - 1
    while low < len(chain) - 1:
        dx, dy = chain[high, X] - chain[low, X], chain[high, Y] - chain[low, Y]
        worst, at = tolerance**2, -1
        for i in range(low + 1, high):
            px, py = chain[i, X] - chain[low, X], chain[i, Y] - chain[low, Y]
            t = min(max((px * dx + py * dy) / (dx * dx + dy * dy + 1e-9), 0.0), 1.0)
            distance = (px - t * dx) ** 2 + (py - t * dy) ** 2
            if distance > worst:
                worst, at = distance, i
        if at >= 0:
            keep[at], high = True, at
        else:
            low, high = high, high + 1
            while high < len(chain) and not keep[high]:
                high += 1
    return keep


@compiled()
def _knots(chain: Array, unit: float) -> Array:
    """Where a cut may fall: a few sections on each side of the chain's polygon, so long lines cost little."""
    keep = corners(chain, 0.3 * unit)
    knots, count, low = np.zeros(len(chain), np.int32), 1, 0
    for high in range(1, len(chain)):
        if keep[high]:
            parts = min(high - low, KNOTS_A_SIDE)
            for part in range(1, parts + 1):
                knots[count] = low + (high - low) * part // parts
                count += 1
            low = high
    return knots[:count]


@compiled()
def _cheapest_cuts(chain: Array, knots: Array, unit: float) -> tuple[Array, Array]:
    """For each knot, where the last piece of the best way to it starts, and whether that piece is an arc."""
    count = len(knots)
    weight, girth = np.empty(count), np.empty(count)
    for k in range(count):
        share = STRIDE * (knots[min(k + 1, count - 1)] - knots[max(k - 1, 0)]) / 2
        weight[k] = share * (1.0 if chain[knots[k], STEADY] else UNSTEADY_WEIGHT)
        girth[k] = math.log(chain[knots[k], WIDTH] + 1)
    cost, source, curved = np.full(count, np.inf), np.zeros(count, np.int32), np.zeros(count, np.bool_)
    cost[0], sums = 0.0, np.empty(SUMS)
    line_cost, arc_cost = LINE_COST * unit**3, ARC_COST * unit**3
    for last in range(1, count):
        sums[:] = 0
        x, y = chain[knots[last], X], chain[knots[last], Y]
        girths = squares = 0.0
        for first in range(last, max(last - MOST_KNOTS, -1), -1):
            add_point(
                sums, float(chain[knots[first], X] - x), float(chain[knots[first], Y] - y), weight[first]
            )
            girths, squares = (
                girths + weight[first] * girth[first],
                squares + weight[first] * girth[first] ** 2,
            )
            if first == last:
                continue
            before = cost[first] + WIDTH_STEP_COST * unit**2 * (squares - girths**2 / sums[0])
            piece, bent = line_error(sums) * sums[0] + line_cost, False
            if piece > arc_cost and last - first > 3:
                error, _, _, radius = best_circle(sums)
                if error * sums[0] + arc_cost < piece and radius > 0.7 * unit:
                    piece, bent = error * sums[0] + arc_cost, True
            if before + piece < cost[last]:
                cost[last], source[last], curved[last] = before + piece, first, bent
            elif before + piece > cost[last] + 3 * arc_cost:
                break
    return source, curved


@in_place()
def _measure(piece: Array, seed: Array) -> None:
    count = total = moment = place = square = 0.0
    for i in range(len(piece)):
        if piece[i, STEADY]:
            count, place, square = count + 1, place + i, square + i * i
            total, moment = total + piece[i, WIDTH], moment + i * piece[i, WIDTH]
    if count < 2:
        return
    seed[TAPER] = abs(count * moment - place * total) / (count * square - place * place) / STRIDE
    seed[SUPPORT], pen = count * STRIDE, total / count
    for _ in range(3):  # settle on the commonest width, leaning to the narrow side: other ink only adds
        count = total = 0.0
        for i in range(len(piece)):
            if piece[i, STEADY] and 0.6 * pen - 0.5 < piece[i, WIDTH] < 1.15 * pen + 0.5:
                count, total = count + 1, total + piece[i, WIDTH]
        pen = total / count if count else 0.7 * pen
    seed[PEN] = pen


@compiled()
def _seeds(table: Array, offsets: Array, grain: float) -> Array:
    found, count = np.zeros((offsets[-1] - offsets[0], 6)), 0
    for number in range(len(offsets) - 1):
        chain = table[offsets[number] : offsets[number + 1]]
        steady = total = 0.0
        for i in range(len(chain)):
            steady, total = steady + chain[i, STEADY], total + chain[i, STEADY] * chain[i, WIDTH]
        unit = unit_of(total / steady, grain) if steady > 4 * grain else grain
        knots = _knots(chain, unit)
        source, curved = _cheapest_cuts(chain, knots, unit)
        last = len(knots) - 1
        while last > 0:
            low, high = knots[source[last]], knots[last]
            seed = found[count]
            seed[FIRST], seed[LAST], seed[CURVED] = (
                offsets[number] + low,
                offsets[number] + high,
                curved[last],
            )
            _measure(chain[low : high + 1], seed)
            count += seed[PEN] > 0
            last = source[last]
    return found[:count].copy()


def seeds(table: Array, offsets: Array, grain: float) -> Array:
    """The lines and arcs that the chains are best cut into."""

    def cut_chains(first: int) -> Array:
        return _seeds(table, offsets[first : first + CHAINS_A_TASK + 1], grain)

    return np.vstack(on_all_cores(cut_chains, range(0, len(offsets), CHAINS_A_TASK)))
