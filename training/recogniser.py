"""The recipe of the recogniser: convolutions and two recurrent layers, trained with CTC on crops of rows."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import groupby, islice
from pathlib import Path
from random import Random

import cv2
import numpy as np
import torch
from torch import Tensor, nn

from cadconv.core.plane import Array, Box, point
from cadconv.networks.alphabet import ALPHABET, as_classes
from cadconv.networks.crop import ROWS, SLICE, columns_for, crop, frame_of
from training.loop import Recipe, convolution, main
from training.shards import Example, examples, read_shard

COLUMNS = 5000
"""Of all the pictures in a batch."""
POOL = 60
"""Sheets whose rows are shuffled together."""
WIDER = 1.15
"""The factor from one width of batch to the next. Rows are stretched to the nearest, and need no padding."""
BLANKS, TURNED = 0.03, 0.02
"""The shares of pictures that show no row, and of those that show one the wrong way up: both read as
nothing."""

Batch = tuple[Tensor, list[str]]


class Recogniser(nn.Module):
    """Darkness (n, 1, `ROWS`, columns) to log probabilities (n, columns / `SLICE`, classes)."""

    def __init__(self) -> None:
        super().__init__()
        self.stem = convolution(1, 24, 6, 2, 2)
        self.shapes = convolution(24, 64, stride=2)
        self.finer = convolution(64, 64)
        self.parts = convolution(64, 96, stride=(2, 1))
        self.glyphs = convolution(96, 96)
        self.joins = convolution(96, 96)
        self.columns = convolution(96, 192, (5, 1), padding=0)
        self.neighbours = convolution(192, 192, (1, 3), padding=(0, 1))
        self.context = nn.LSTM(192, 96, bidirectional=True)
        self.widen = convolution(192, 384, (1, 3), padding=(0, 1))
        self.narrow = nn.Conv2d(384, 192, 1)
        self.words = nn.LSTM(192, 96, bidirectional=True)
        self.head = nn.Linear(192, len(ALPHABET) + 1)

    def forward(self, darkness: Tensor) -> Tensor:
        x = self.shapes(self.stem(darkness))
        x = self.parts(x + self.finer(x))
        x = x + self.glyphs(x)
        x = self.columns(x + self.joins(x))
        x = x + self.neighbours(x)
        x = (x + self.narrow(self.widen(x)))[:, :, 0].permute(2, 0, 1)
        x = 0.5 * x + 2 * self.context(x)[0]
        return self.head(x + 2 * self.words(x)[0]).float().log_softmax(2).transpose(0, 1)


def _misplaced(box: Box, chance: Random) -> Box:
    """As the segmenter might give it."""
    gauss, height = chance.gauss, box.height
    error = chance.choice([0.5, 1, 1, 1.6])
    start, end = (max(gauss(0.02, 0.12 * error), -0.35) * height for _ in "se")
    angle = box.angle + gauss(0, error) * min(0.05, 0.16 * height / box.width)
    width, taller = max(box.width + start + end, 0.3 * height), height * math.exp(gauss(0, 0.08 * error))
    middle = box.centre + np.array([(end - start) / 2, gauss(0, 0.06 * error) * height]) @ box.axes
    turned = Box((0, 0), angle, width, taller)
    return Box(point(middle - turned.centre), angle, width, taller)


def _varied(picture: Array, chance: Random) -> Array:
    """A sheet is seen several times, and never twice the same."""
    rows, columns = picture.shape
    if chance.random() < 0.6:
        noise = np.random.default_rng(chance.getrandbits(32))
        bumps = noise.standard_normal((5, columns // 8 + 2, 2), np.float32) * chance.uniform(0.2, 0.75)
        shifts = cv2.resize(bumps, (columns, rows), interpolation=cv2.INTER_CUBIC)
        down = np.arange(rows, dtype=np.float32)[:, None]
        x = shifts[..., 0] + np.arange(columns, dtype=np.float32) + chance.gauss(0, 0.09) * (down - rows / 2)
        picture = cv2.remap(picture, x, shifts[..., 1] + down, cv2.INTER_LINEAR)
    if chance.random() < 0.15:
        picture = cv2.GaussianBlur(picture, (0, 0), chance.uniform(0.4, 0.9))
    if chance.random() < 0.4:
        gain, level = chance.uniform(1, 2.2), chance.uniform(95, 150)
        picture = cv2.addWeighted(picture, gain, picture, 0, level * (1 - gain))
    return picture


def _pictures(example: Example, chance: Random) -> Iterator[tuple[Array, str]]:
    darkness = example.image(0)
    to_image = example.to_image(len(darkness))
    boxes = [(row.box, as_classes(row.string)) for row in example.legible]
    for box, string in list(boxes):
        if chance.random() < TURNED and len(set(string) - set("0689OINSZHX1lo -.+=:/×xszdpbqnu()MW")) > 1:
            boxes.append((box.turned_over(), ""))
    classes = example.image(1)
    y, x = np.nonzero(classes[::5, ::5] & 0b1101)
    to_classes = np.diag([len(classes) / len(darkness)] * 2 + [1]) @ to_image
    for _ in range(round(2 * BLANKS * len(boxes)) if len(x) else 0):
        at = chance.randrange(len(x))
        box = Box(
            (0, 0), chance.choice([0, 0, math.pi / 2]), chance.uniform(0.4, 3), chance.uniform(0.6, 1.5)
        )
        middle = np.linalg.solve(to_classes, [5 * x[at], 5 * y[at], 1])[:2]
        box = Box(point(middle - box.centre), box.angle, box.width, box.height)
        if not crop(classes & 2, to_classes, box.grown(0.6, 0.3), 24, 16).any():
            boxes.append((box, ""))
    for box, string in boxes:
        frame = frame_of(_misplaced(box, chance))
        yield crop(darkness, to_image, frame, columns_for(frame, math.exp(chance.gauss(0, 0.08)))), string


def batches(folder: Path, chance: Random) -> Iterator[Batch]:
    """Of few shapes, because torch prepares its kernels anew for each."""
    source = examples(folder, chance)
    waiting: dict[int, list[tuple[Array, str]]] = defaultdict(list)
    while True:
        pool = [item for example in islice(source, POOL) for item in _pictures(example, chance)]
        for picture, string in chance.sample(pool, len(pool)):
            rung = round(math.log(picture.shape[1] * chance.uniform(0.96, 1.04), WIDER))
            columns = max(round(WIDER**rung / SLICE / 2), 2) * SLICE * 2
            (group := waiting[columns]).append(
                (_varied(cv2.resize(picture, (columns, ROWS)), chance), string)
            )
            if len(group) >= COLUMNS // columns:
                pictures, strings = zip(*waiting.pop(columns), strict=True)
                yield torch.from_numpy(np.stack(pictures)[:, None]) / 255, list(strings)


def loss(network: nn.Module, batch: Batch) -> Tensor:
    pictures, strings = batch
    logs = network(pictures).transpose(0, 1)
    classes = torch.tensor(
        [ALPHABET.index(char) + 1 for string in strings for char in string], dtype=torch.long
    )
    lengths = torch.tensor([len(logs)] * len(strings)), torch.tensor([len(string) for string in strings])
    return nn.functional.ctc_loss(logs, classes, *lengths, reduction="sum", zero_infinity=True) / 300


def figures(network: Callable[[Tensor], Tensor], folder: Path) -> dict[str, float]:
    """The shares of legible rows, in their true boxes, that the likeliest path spells exactly."""
    outcomes: dict[str, list[bool]] = {}
    for example in (each for path in sorted(folder.glob("*.shard")) for each in read_shard(path)):
        darkness = example.image(0)
        for row in example.legible:
            frame = frame_of(row.box)
            picture = crop(darkness, example.to_image(len(darkness)), frame, columns_for(frame))
            path = network(torch.from_numpy(picture)[None, None] / 255)[0].argmax(1).tolist()
            string = "".join(ALPHABET[number - 1] for number, _ in groupby(path) if number)
            is_right = string.replace(" ", "") == as_classes(row.string).replace(" ", "")
            outcomes.setdefault(row.role, []).append(is_right)
    return {role: round(float(np.mean(found)), 3) for role, found in sorted(outcomes.items())}


RECIPE = Recipe(
    name="recogniser",
    network=Recogniser,
    batches=batches,
    loss=loss,
    figures=figures,
    input_shape=(1, 1, ROWS, 64),
    free_axes={3: "columns"},
    metadata={"alphabet": ALPHABET},
    steps=60_000,
    rate=3e-3,
)

if __name__ == "__main__":
    main(RECIPE)
