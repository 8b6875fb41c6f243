"""Pictures of the work in progress, for `--debug` and `--split`. They line up with `Scan.darkness`."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path

import cv2
import numpy as np

from cadconv.atomic import write_atomic
from cadconv.core.drawing import Layer
from cadconv.core.plane import Array, transform
from cadconv.core.primitives import Arc, Bar, Fill, Polyline, Primitive
from cadconv.core.scan import Page, Scan
from cadconv.core.text import Textbox
from cadconv.export.backdrop import fade, png
from cadconv.export.layers import LOOKS
from cadconv.graph import Owner, PrimitiveGraph
from cadconv.options import Options

Colour = tuple[int, ...]
"""Blue, green and red, or one grey."""

SHIFT = 3
_KIND_COLOURS: dict[type, Colour] = {Bar: (208, 87, 11), Arc: (58, 138, 10), Polyline: (0, 119, 199)}
_OTHER_COLOUR, _END_COLOUR = (214, 47, 123), (30, 50, 244)
_OWNER_LAYERS = {
    None: Layer.GEOMETRY,
    Owner.TEXT: Layer.TEXT,
    Owner.UNREAD: Layer.UNREAD,
    Owner.DIMENSION: Layer.DIMENSIONS,
    Owner.LEADER: Layer.DIMENSIONS,
    Owner.LINETYPE: Layer.HIDDEN,
    Owner.HATCH: Layer.HATCH,
    Owner.SYMBOL: Layer.SYMBOLS,
    Owner.DIRT: Layer.DIRT,
}


class StagePictures:
    """Writes `NAME-pN-STAGE.png` into the folders that the options name, in place of the last run's."""

    def __init__(self, options: Options, page: Page) -> None:
        self._debug, self._split = options.debug, options.split
        self._name = f"{Path(page.source).name}-p{page.number}"

    def __call__(
        self, stage: str, scan: Scan, graph: PrimitiveGraph | None, texts: Sequence[Textbox]
    ) -> None:
        if self._debug and graph is None:
            self._write(self._debug, stage, 255 - scan.darkness)
        elif self._debug and graph is not None:
            picture = (
                _by_kind(graph.primitives, scan) if stage == "2-vectors" else _owners(graph, scan, texts)
            )
            self._write(self._debug, stage, picture)
        if self._split and graph is not None and stage == "4-text":
            for name, picture in _split(graph, scan).items():
                self._write(self._split, name, picture)

    def _write(self, folder: Path, stage: str, picture: Array) -> None:
        write_atomic(folder / f"{self._name}-{stage}.png", png(picture), force=True)


def _by_kind(primitives: Sequence[Primitive], scan: Scan) -> Array:
    """Coloured by kind, with a dot on each end."""
    picture = _paper(scan)
    for shape in primitives:
        _draw(picture, scan, shape, _KIND_COLOURS.get(type(shape), _OTHER_COLOUR), 1)
    ends = [end for shape in primitives if not isinstance(shape, Fill) for end in (shape.start, shape.end)]
    for end in fixed_pixels(scan, np.reshape(ends, (-1, 2))).tolist():
        cv2.circle(picture, end, 2 << SHIFT, _END_COLOUR, cv2.FILLED, shift=SHIFT)
    return picture


def _owners(graph: PrimitiveGraph, scan: Scan, texts: Sequence[Textbox]) -> Array:
    """Each primitive in the colour of its owner's layer, and the textboxes with their charboxes."""
    picture = _paper(scan)
    for owner, shapes in _by_owner(graph).items():
        for shape in shapes:
            _draw(picture, scan, shape, _bgr(_OWNER_LAYERS[owner]), 2)
    for text in texts:
        charboxes = [fixed_pixels(scan, box.corners) for box in text.charboxes]
        cv2.polylines(picture, charboxes, True, (160, 160, 160), shift=SHIFT)
        cv2.polylines(picture, [fixed_pixels(scan, text.box.corners)], True, _END_COLOUR, shift=SHIFT)
    return picture


def _split(graph: PrimitiveGraph, scan: Scan) -> dict[str, Array]:
    """The ink of the text and the ink of the rest. Where a line crosses a character it is in both."""
    shapes = _by_owner(graph)
    lettering = _cover(scan, [*shapes.pop(Owner.TEXT, []), *shapes.pop(Owner.UNREAD, [])])
    graphics = _cover(scan, (shape for owned in shapes.values() for shape in owned))
    return {
        "text": 255 - (scan.darkness & lettering),
        "graphics": 255 - (scan.darkness & (graphics | ~lettering)),
    }


def _bgr(layer: Layer) -> Colour:
    return tuple(bytes.fromhex(LOOKS[layer].colour[1:]))[::-1]


def _paper(scan: Scan) -> Array:
    return cv2.cvtColor(fade(255 - scan.darkness), cv2.COLOR_GRAY2BGR)


def _by_owner(graph: PrimitiveGraph) -> dict[Owner | None, list[Primitive]]:
    shapes = defaultdict(list)
    for number in range(len(graph)):
        if graph.owner(number) is not Owner.REPLACED:
            shapes[graph.owner(number)].append(graph[number])
    return shapes


def fixed_pixels(scan: Scan, points: Array) -> Array:
    """Sheet points as OpenCV draws them on the image, with `SHIFT` bits after the point."""
    return np.round((transform(scan.sheet_to_image, points) - 0.5) * (1 << SHIFT)).astype(np.int32)


def _draw(picture: Array, scan: Scan, shape: Primitive, colour: Colour, thickness: int) -> None:
    if isinstance(shape, Fill):
        lines = [fixed_pixels(scan, np.array([*ring, ring[0]])) for ring in shape.rings]
        cv2.fillPoly(picture, lines, colour, shift=SHIFT)
    else:
        lines = [fixed_pixels(scan, shape.sample(max(shape.length, 1) if isinstance(shape, Bar) else 2.0))]
    cv2.polylines(picture, lines, False, colour, thickness, shift=SHIFT)


def _cover(scan: Scan, shapes: Iterable[Primitive]) -> Array:
    """255 over the shapes' ink and its blurred edge."""
    mask = np.zeros_like(scan.darkness)
    for shape in shapes:
        _draw(mask, scan, shape, (255,), round(shape.width + scan.stroke_width) + 1)
    return mask
