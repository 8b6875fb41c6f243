"""Train the decision tree that classes image elements, on sheets drawn for the purpose.

usage: python scripts/train_element_tree.py        (needs `pip install scikit-learn`)
"""

from __future__ import annotations

import json
from pathlib import Path

import numpy as np
from drafting import Sheet, plot, scanned
from drafting.font import GLYPHS
from drafting.sheet import unit
from PIL import Image, ImageDraw, ImageFont

from cadconv.core.scan import EDGE, Scan
from cadconv.text.finders.voronoi import elements
from cadconv.text.finders.voronoi.elements import FEATURES, TREE_FILE, Kind, measure
from cadconv.text.finders.voronoi.run_graph import RunGraph

TRAINING_SEEDS, TEST_SEEDS = range(60), range(1000, 1015)
CELLS, CELL_HEIGHTS = 12, 6
"""A sheet is a square grid with one element in each cell, which is so many character heights wide."""
CHARACTERS = [char for char in GLYPHS if char.isalnum() and char not in "ij"] + list("Ø+×()")
SHARES = {Kind.DOT: 0.1, Kind.CIRCLE: 0.1, Kind.DASH: 0.2, Kind.SYMBOL: 0.45, Kind.GRAPHIC: 0.15}


def draw_element(sheet: Sheet, kind: Kind, at: np.ndarray, thin: float, rng: np.random.Generator) -> None:
    h, angle, pen = sheet.text_height, rng.uniform(0, 360), thin * rng.choice([1, 1, 1.4, 2])
    if kind is Kind.DOT:
        sheet.ink([at, at + unit(angle) * rng.uniform(0, pen)], pen * rng.uniform(1, 1.5))
    elif kind is Kind.CIRCLE:
        sheet.circle(at, h * rng.uniform(0.2, 2.2), pen=pen)
    elif kind is Kind.DASH:
        length = max(h * np.exp(rng.uniform(-1.2, 1.5)), 2.5 * pen)
        size = length * np.exp(rng.uniform(0.7, 5))
        half = np.degrees(length / size / 2)
        sheet.arc(at - unit(angle) * size, size, angle - half, angle + half, pen=pen)
    elif kind is Kind.SYMBOL:
        height = h * rng.choice([0.7, 1, 1, 1, 1.4, 2, 2.8])
        sheet.text(rng.choice(CHARACTERS), at, height, angle, centred=True, slant=rng.choice([0, 15]))
    else:
        corners = at + unit(angle) * h * rng.uniform(1.3, 2.7) * np.array([[-1], [1]])
        sheet.polyline([*corners, *(at + h * rng.uniform(-2.7, 2.7, (rng.integers(1, 7), 2)))], pen=pen)


def print_character(image: Image.Image, at: np.ndarray, height: float, rng: np.random.Generator) -> None:
    """Printed type, whose strokes are heavier than a pen's, in the font that comes with Pillow."""
    font = ImageFont.load_default(1.4 * height * rng.choice([0.7, 1, 1, 1.4, 2, 2.8]))
    char = rng.choice([char for char in CHARACTERS if char.isascii()])
    ImageDraw.Draw(image).text(tuple(at), char, 0, font, anchor="mm", stroke_width=rng.choice([0, 0, 0.7]))


def examples(seed: int) -> tuple[np.ndarray, np.ndarray]:
    """The features and the kind of the largest element in each cell of one scanned sheet."""
    rng = np.random.default_rng(seed)
    height, dpi = rng.uniform(2.5, 4), rng.choice([200, 300, 400])
    thin, pitch, zoom = height / rng.uniform(8, 16), CELL_HEIGHTS * height, dpi / 25.4
    sheet = Sheet(CELLS * pitch, CELLS * pitch, text_height=height)
    kinds = rng.choice(list(SHARES), (CELLS, CELLS), p=list(SHARES.values()))
    is_printed = (kinds == Kind.SYMBOL) & (rng.random(kinds.shape) < 0.4)
    for cell in np.argwhere(~is_printed):
        draw_element(sheet, Kind(kinds[tuple(cell)]), (cell + 0.5) * pitch, thin, rng)
    image = Image.fromarray(plot(sheet, dpi))
    for column, row in np.argwhere(is_printed):
        print_character(image, np.array([column + 0.5, CELLS - row - 0.5]) * pitch * zoom, height * zoom, rng)
    darkness = 255 - scanned(np.asarray(image), rng.choice(["grey", "bilevel"]), seed)
    flip = np.array([[1.0, 0, 0], [0, -1, len(darkness)], [0, 0, 1]])
    # The sheet's own measures are never exact.
    stroke, char_height = np.array([thin, height]) * zoom * rng.uniform(0.85, 1.2, 2)
    runs = RunGraph.of(darkness, EDGE)
    _, rectangles, features = measure(
        runs, runs.components(), Scan(darkness, stroke, char_height, zoom, np.eye(3), flip)
    )
    by_size = np.argsort(-rectangles[:, 2])
    cells = np.clip(rectangles[by_size, :2] // (pitch * zoom), 0, CELLS - 1).astype(int)
    cells, largest = np.unique(cells, axis=0, return_index=True)
    return features[by_size[largest]], kinds[tuple(cells.T)]


def gathered(seeds: range) -> tuple[np.ndarray, np.ndarray]:
    features, kinds = zip(*map(examples, seeds), strict=True)
    return np.vstack(features), np.concatenate(kinds)


def main() -> None:
    from sklearn.tree import DecisionTreeClassifier

    features, kinds = gathered(TRAINING_SEEDS)
    tree = (
        DecisionTreeClassifier(max_leaf_nodes=40, min_samples_leaf=15, random_state=0)
        .fit(features, kinds)
        .tree_
    )
    nodes = {
        "feature": tree.feature.tolist(),
        "threshold": tree.threshold.round(4).tolist(),
        "below": tree.children_left.tolist(),
        "above": tree.children_right.tolist(),
        "counts": (tree.value[:, 0] * tree.n_node_samples[:, None]).round().astype(int).tolist(),
    }
    stored = {
        "format_version": 1,
        "features": FEATURES,
        "kinds": [kind.name for kind in Kind],
        "nodes": nodes,
    }
    Path(elements.__file__).with_name(TREE_FILE).write_text(json.dumps(stored) + "\n", encoding="utf8")
    unseen, truth = gathered(TEST_SEEDS)
    right = elements.classify(unseen).argmax(axis=1) == truth
    print(f"trained on {len(kinds)} elements; {right.mean():.3f} of {len(truth)} others are classed right")
    for kind in Kind:
        print(f"  {kind.name.lower():8}{right[truth == kind].mean():.3f}")


if __name__ == "__main__":
    main()
