"""Fit a set of weights on generated sheets, and write it.

usage: python -m training.calibrate text|dimensions|sureness [SHEETS]

They are those of the confidence of readings, the score of dimension sets, and the sureness of chosen ones.
Each builds on the one before it.
"""

from __future__ import annotations

import json
import math
import sys
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from cadconv import Options, pipeline
from cadconv.atomic import write_atomic
from cadconv.dimensions import Dimensioning, score, sureness
from cadconv.networks.maps import probability
from cadconv.text import Reader, doubt
from cadconv.text.finders import propose
from cadconv.text.select import as_read, select, with_loose_ink
from training.generator.sheet import TrueDimension
from training.trials import Trial, Truth, is_same, trials

FIRST_SEED = 100_000
STIFFNESS = 8.0
"""Holds each weight to the one in use, so that a feature which the sheets seldom show keeps its value."""

Case = tuple[Mapping[str, float], bool]
"""Features, and whether what they describe was right."""


def readings(trial: Trial, reader: Reader) -> Iterator[Case]:
    graph, scan = pipeline.traced(trial.scan, trial.page.source)
    texts, truth = with_loose_ink(propose(graph, scan), graph), trial.truth(scan)
    read = reader.read(reader.looks_at(scan), texts)
    rows = [as_read(text, reading, graph) for text, reading in zip(texts, read, strict=True)]
    chosen = select(rows, graph)
    taken = {stroke for row in chosen for stroke in row.strokes}
    for text, reading, row in zip(texts, read, rows, strict=True):
        if reading.string and (
            row in chosen or taken.isdisjoint(row.strokes)
        ):  # a beaten rival is never shown
            features = doubt.features(reading, replace(text, loose_ink=row.loose_ink), graph)
            yield features, truth.bears_out(reading.string, reading.box)


def _dimensioning(trial: Trial, reader: Reader) -> tuple[Dimensioning, Truth]:
    analysis = pipeline.analyse(trial.page, Options(), reader, lambda stage: None, trial.scan)
    _, found = pipeline.assembled(analysis, Options(), reader, lambda stage: None, None)
    return found, trial.truth(analysis.scan)


def agreements(trial: Trial, reader: Reader) -> Iterator[Case]:
    """Whether the rows that it has are read right. Whether they are the right ones is the score's matter."""
    found, truth = _dimensioning(trial, reader)
    witnesses = sureness.Witnesses(found.assembly.accepted, found.assembly.conventions)
    whole = {each.textbox for each in found.accepted if each.is_whole}  # the others are doubts anyway
    for each in found.assembly.accepted:
        if each.verdict.agrees and each.candidate.textbox in whole:
            rows = dict.fromkeys(
                row for text in each.candidate.textbox.parts for row in truth.under(text.box)
            )
            texts = [true.text for true in truth.dimensions if not rows.keys().isdisjoint(true.rows)]
            texts.append(" ".join(row.string for row in rows))
            yield witnesses.features(each), any(is_same(each.verdict.reading.text, text) for text in texts)


def pairings(trial: Trial, reader: Reader) -> Iterator[Case]:
    found, truth = _dimensioning(trial, reader)
    for each in found.assembly.considered:
        yield each.features, any(_is_pairing(each.candidate, true, truth) for true in truth.dimensions)


def _is_pairing(candidate: score.Candidate, true: TrueDimension, truth: Truth) -> bool:
    """Whether it has the true rows and the true ends, however they are read."""
    leaders = candidate.leaders
    ends = true.tips[leaders.is_callout :]
    if not all(min(math.dist(end, tip) for tip in leaders.tips) < 0.5 * truth.height for end in ends):
        return False
    rows = {row for text in candidate.textbox.parts for row in truth.under(text.box)}
    return rows == set(true.rows) and (not leaders.is_callout or leaders.kind == true.kind)


def fitted(cases: Sequence[Case], start: Mapping[str, float]) -> dict[str, float]:
    """Logistic regression, by Newton's method."""
    table = np.array([[features.get(name, 0.0) for name in start] for features, _ in cases])
    outcomes, first = np.array([is_right for _, is_right in cases]), np.array(list(start.values()), float)
    weights = np.zeros_like(first)
    for _ in range(25):
        chances = probability(table @ weights)
        slope = table.T @ (chances - outcomes) + STIFFNESS * (weights - first)
        curvature = (table.T * chances * (1 - chances)) @ table + STIFFNESS * np.eye(len(first))
        weights -= np.linalg.solve(curvature, slope)
    chances = probability(table @ weights)
    for low, high in pairwise([0, 0.2, 0.4, 0.6, 0.8, 0.9, 0.97, 1.0]):
        if (within := (chances > low) & (chances <= high)).any():
            print(f"said {low:.2f} to {high:.2f}: right {outcomes[within].mean():.3f} of {within.sum()}")
    return dict(zip(start, weights.round(2).tolist(), strict=True))


def main() -> None:
    cases_of, path = {
        "text": (readings, doubt.CALIBRATION),
        "dimensions": (pairings, score.WEIGHTS),
        "sureness": (agreements, sureness.WEIGHTS),
    }[sys.argv[1]]
    reader, seeds = Reader(), range(FIRST_SEED, FIRST_SEED + int(sys.argv[2] if sys.argv[2:] else 100))
    weights = fitted(
        [case for trial in trials(seeds) for case in cases_of(trial, reader)], json.loads(path.read_text())
    )
    write_atomic(path, f"{json.dumps(weights, indent=1)}\n".encode(), force=True)


if __name__ == "__main__":
    main()
