"""The recipe of the segmenter: a small U-Net, trained on patches of sheets at all turns and many sizes."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from itertools import islice
from pathlib import Path
from random import Random

import cv2
import numpy as np
import torch
from torch import Tensor, nn
from torch.nn.functional import binary_cross_entropy_with_logits, cross_entropy, interpolate, smooth_l1_loss

from cadconv.core.plane import Array, Box, point, transform
from cadconv.networks import maps
from cadconv.networks.alphabet import FRACTION
from cadconv.networks.crop import crop
from cadconv.networks.segmenter import COARSER
from training.generator.sheet import TrueRow
from training.loop import Recipe, convolution, main
from training.shards import Example, examples, read_shard

SIDE, PATCHES = 192, 6
"""Of a patch in pixels, and how many make a batch."""
INKED, CORE_WEIGHT, NEAR_TIP = maps.CHANNELS, maps.CHANNELS + 1, maps.CHANNELS + 2
"""The channels that a target has beyond the network's: where each loss counts."""
TIP_SPREAD = 0.9
"""In cells."""

Batch = tuple[Tensor, Tensor]


class Level(nn.Module):
    def __init__(self, inputs: int, width: int, depth: int) -> None:
        super().__init__()
        self.down = convolution(inputs, width, stride=2)
        self.more = nn.ModuleList(convolution(width, width) for _ in range(depth))

    def forward(self, x: Tensor) -> Tensor:
        x = self.down(x)
        for layer in self.more:
            x = x + layer(x)
        return x


class Segmenter(nn.Module):
    """Darkness (n, 1, rows, columns) to the channels of `maps`, at half the size."""

    def __init__(self) -> None:
        super().__init__()
        self.stem = convolution(1, 24, 4, 2, 1)
        self.levels = nn.ModuleList([Level(24, 32, 2), Level(32, 64, 2), Level(64, 96, 4)])
        widths = (96, 64), (64, 32), (32, 24)
        self.narrow = nn.ModuleList(nn.Conv2d(wide, narrow, 1) for wide, narrow in widths)
        self.up = nn.ModuleList(convolution(narrow, narrow) for _, narrow in widths)
        self.head = nn.Conv2d(24, maps.CHANNELS, 1)
        with torch.no_grad():
            self.get_parameter("head.bias")[[maps.CORE, maps.TIP]] = torch.tensor([-3.0, -5.0])

    def forward(self, darkness: Tensor) -> Tensor:
        x = self.stem(darkness)
        skips = [x]
        for level in self.levels:
            skips.append(x := level(x))
        for narrow, up, skip in zip(self.narrow, self.up, skips[-2::-1], strict=True):
            x = interpolate(narrow(x), scale_factor=2.0) + skip
            x = x + up(x)
        return self.head(x)


def images_of(example: Example) -> tuple[Array, Array]:
    """The darkness, and the cover of lines and of each of `maps.INKS` at about the size of the maps."""
    darkness, classes = example.image(0), example.image(1)
    size = (round(len(darkness) / example.pixels * 8),) * 2
    covers = [cv2.threshold(classes & bit, 0, 255, cv2.THRESH_BINARY)[1] for bit in (1, 2, 4, 8)]
    if len(classes) > 1.7 * size[0]:
        covers = [cv2.blur(cover, (3, 3)) for cover in covers]
    return darkness, cv2.merge([cv2.resize(cover, size) for cover in covers])


def patch(example: Example, images: tuple[Array, Array], frame: Box, side: int) -> tuple[Array, Array]:
    """The frame's darkness, and its target as (rows, columns, channels)."""
    darkness, classes = images
    to_image, cells = example.to_image(len(darkness)), side // maps.CELL
    to_classes = np.diag([len(classes) / len(darkness)] * 2 + [1]) @ to_image
    picture = crop(darkness, to_image, frame, side, side)
    target = np.zeros((cells, cells, NEAR_TIP + 1), np.float32)
    line, text, terminator, dirt = cv2.split(
        crop(classes, to_classes, frame, cells, cells).astype(np.float32)
    )
    anything = np.maximum.reduce([line, text, terminator, dirt]) + 1
    target[..., 0], target[..., 1] = text / anything, terminator / anything
    target[..., 2] = 1 - np.maximum.reduce([line, text, terminator]).clip(0, 25) / 25
    target[..., INKED] = (cv2.resize(picture, (cells, cells), interpolation=cv2.INTER_AREA) / 100).clip(0, 1)
    target[..., CORE_WEIGHT] = 1
    zoom = cells / frame.width
    to_cells = np.eye(3)
    to_cells[:2] = zoom * np.column_stack([frame.axes, -frame.axes @ frame.origin])
    upright = target[::-1]
    for row in example.rows:
        box = row.box
        if math.dist(box.centre, frame.centre) > 0.72 * frame.width + box.width / 2:
            continue
        origin = point(transform(to_cells, box.origin))
        _mark_row(
            upright,
            Box(origin, box.angle - frame.angle, box.width * zoom, box.height * zoom),
            bool(FRACTION.search(row.string)),
        )
    for end in example.terminators:
        turns = 2 if end.kind in maps.TWO_WAY else 1
        tip = transform(to_cells, end.tip)
        _mark_tip(
            upright, tip, turns * (end.angle - frame.angle), end.length * zoom, maps.KINDS.index(end.kind)
        )
    return picture, target


def _window(target: Array, low: Array, high: Array) -> tuple[Array, Array]:
    """The part of the target between two corners, and the middles of its cells."""
    (left, bottom), (right, top) = (np.clip(corner, 0, len(target)).astype(int) for corner in (low, high + 1))
    middles = np.empty((top - bottom, right - left, 2), np.float32)
    middles[..., 0], middles[..., 1] = np.arange(left, right) + 0.5, np.arange(bottom, top)[:, None] + 0.5
    return target[bottom:top, left:right], middles


def _mark_row(target: Array, box: Box, is_stacked: bool) -> None:
    corners = box.grown(0.4 * box.height, (0.3 + 0.5 * is_stacked) * box.height).corners
    part, middles = _window(target, corners.min(axis=0), corners.max(axis=0))
    along, up = np.moveaxis(box.local(middles) - (box.width / 2, box.height / 2), -1, 0)
    length = max(box.width - 2 * maps.CORE_INSET * box.height, maps.SHORTEST_CORE * box.height)
    depth = np.minimum(length / 2 - np.abs(along), maps.CORE_HEIGHT * box.height / 2 - np.abs(up))
    core = (depth + 0.5).clip(0, 1)
    own = core > part[..., maps.CORE]
    part[own, maps.CORE] = core[own]
    angles = [f(k * box.angle) for k in (1, 2) for f in (math.cos, math.sin)]
    part[own, maps.DIRECTION.start : maps.HEIGHT + 1] = (
        *angles,
        math.log(box.height * maps.CELL / maps.LETTER_HEIGHT),
    )
    part[own, maps.TO_MIDDLE] = -up[own, None] / box.height * box.axes[1]
    weight = np.clip(18 / (length * box.height) ** 0.5, 1.3, 4)  # a lone digit counts as much as a word
    part[..., CORE_WEIGHT] = np.maximum(
        part[..., CORE_WEIGHT], weight * (1 + is_stacked) * (depth > -(0.5 + 0.5 * is_stacked) * box.height)
    )


def _mark_tip(target: Array, tip: Array, angle: float, length: float, kind: int) -> None:
    if tip.min() < -3 or tip.max() > len(target) + 3:
        return
    part, middles = _window(target, tip - 3.5, tip + 3.5)
    is_pointed = maps.KINDS[kind] in maps.ARROWHEADS
    peak = tip - is_pointed * maps.TIP_SETBACK / maps.CELL * np.array([math.cos(angle), math.sin(angle)])
    heat = np.exp(-((middles - peak) ** 2).sum(axis=-1) / (2 * TIP_SPREAD**2))
    own = heat > part[..., maps.TIP]
    part[own, maps.TIP] = part[own, NEAR_TIP] = heat[own]
    size = math.log(length * maps.CELL / maps.LETTER_HEIGHT)
    part[own, maps.POINTING.start : maps.KIND.stop] = (
        math.cos(angle),
        math.sin(angle),
        size,
        *np.eye(len(maps.KINDS))[kind],
    )


def _hard_rows(example: Example) -> list[list[TrueRow]]:
    """The rows that are rare, and hard to keep whole or apart. A patch draws one of these lists."""
    fractions = [row for row in example.rows if FRACTION.search(row.string)]
    sizes = [row for row in example.rows if row.role == "dimension"]
    stacks = [
        row
        for row in sizes
        if any(0 < math.dist(row.box.origin, other.box.origin) < 1.7 * row.box.height for other in sizes)
    ]
    return [fractions, fractions or stacks, stacks, sizes, sizes, []]


def _frame(hard_rows: list[list[TrueRow]], extent: float, chance: Random) -> Box:
    zoom = math.exp(chance.gauss(0.05, 0.22) if chance.random() < 0.85 else chance.uniform(-0.5, 0.9))
    zoom /= COARSER if zoom > 0.9 and chance.random() < 0.1 else 1
    size = SIDE / maps.LETTER_HEIGHT / zoom
    angle = chance.choice([0, 0, 0, 0, 0, 1, 2, 3]) * math.pi / 2 + chance.gauss(0, 0.02)
    square = Box((0, 0), chance.uniform(0, math.tau) if chance.random() < 0.12 else angle, size, size)
    middle = [chance.uniform(0.4 * size, extent - 0.4 * size) for _ in "xy"]
    hard = chance.choice(hard_rows)
    if hard:
        middle = [at + chance.uniform(-0.3, 0.3) * size for at in chance.choice(hard).box.centre]
    return Box(point(np.subtract(middle, square.centre)), square.angle, size, size)


def _batch(patches: list[tuple[Array, Array]]) -> Batch:
    pictures, targets = map(np.stack, zip(*patches, strict=True))
    return torch.from_numpy(pictures[:, None]) / 255, torch.from_numpy(targets)


def batches(folder: Path, chance: Random) -> Iterator[Batch]:
    source = examples(folder, chance)
    while True:
        pool = []
        for example in islice(source, 3 * PATCHES):
            images = images_of(example)
            extent = len(images[0]) / example.pixels
            hard_rows = _hard_rows(example)
            pool += [patch(example, images, _frame(hard_rows, extent, chance), SIDE) for _ in range(6)]
        chance.shuffle(pool)
        yield from (_batch(pool[first : first + PATCHES]) for first in range(0, len(pool), PATCHES))


def _logits(cells: Tensor) -> Tensor:
    return torch.cat([cells[..., : maps.CORE + 1], cells[..., maps.TIP, None]], -1)


def loss(network: nn.Module, batch: Batch) -> Tensor:
    pictures, target = batch
    said = network(pictures).permute(0, 2, 3, 1).reshape(-1, maps.CHANNELS).float()
    target = target.reshape(len(said), -1)
    weights = torch.stack(
        [*[target[:, INKED]] * 3, 2 * target[:, CORE_WEIGHT], 4 + 8 * target[:, maps.TIP]], 1
    )
    total = 15 * binary_cross_entropy_with_logits(_logits(said), _logits(target), weights)
    rows = torch.nonzero(target[:, maps.CORE] > 0.3)[:, 0]
    tips = torch.nonzero(target[:, NEAR_TIP] > 0.3)[:, 0]
    said_rows, said_tips = said.index_select(0, torch.cat([rows, tips])).split([len(rows), len(tips)])
    shape, head = slice(maps.DIRECTION.start, maps.TIP), slice(maps.POINTING.start, maps.KIND.start)
    errors = smooth_l1_loss(said_rows[:, shape], target[rows, shape], reduction="none", beta=0.1)
    errors = errors @ torch.tensor([0.4, 0.4, 0.7, 0.7, 2, 1.5, 1.5]) * target[rows, CORE_WEIGHT]
    total += errors.sum() / (0.12 * len(said))
    errors = smooth_l1_loss(said_tips[:, head], target[tips, head], reduction="sum", beta=0.1)
    errors += cross_entropy(said_tips[:, maps.KIND], target[tips, maps.KIND], reduction="sum")
    return total + errors / (0.016 * len(said))


def figures(network: Callable[[Tensor], Tensor], folder: Path) -> dict[str, float]:
    """Overlaps (intersection over union) of the cells that it marks with the true ones."""
    both, either = np.zeros((2, 5))
    for example in (each for path in sorted(folder.glob("*.shard")) for each in read_shard(path)):
        images = images_of(example)
        extent = len(images[0]) / example.pixels
        side = round(extent * maps.LETTER_HEIGHT / maps.MULTIPLE) * maps.MULTIPLE
        pictures, targets = _batch([patch(example, images, Box((0, 0), 0, extent, extent), side)])
        said, true = _logits(network(pictures)[0].permute(1, 2, 0)) > 0, _logits(targets[0]) > 0.5
        counts = torch.stack([*[targets[0][..., INKED] > 0.8] * 3, *[torch.ones_like(said[..., 0])] * 2], -1)
        both += (said & true & counts).sum((0, 1)).numpy()
        either += ((said | true) & counts).sum((0, 1)).numpy()
    return dict(zip([*maps.INKS, "cores", "tips"], (both / either.clip(1)).round(3).tolist(), strict=True))


RECIPE = Recipe(
    name="segmenter",
    network=Segmenter,
    batches=batches,
    loss=loss,
    figures=figures,
    input_shape=(1, 1, 64, 64),
    free_axes={2: "rows", 3: "columns"},
    metadata={
        "letter_height": str(maps.LETTER_HEIGHT),
        "inks": " ".join(maps.INKS),
        "kinds": " ".join(maps.KINDS),
    },
    steps=50_000,
    rate=4e-3,
)

if __name__ == "__main__":
    main(RECIPE)
