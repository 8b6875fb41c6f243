"""Finish a conversion with a person's corrections, each found again by its place on the scan."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import takewhile

import numpy as np

from cadconv import pipeline
from cadconv.core.drawing import Doubt, Drawing, Scale
from cadconv.core.plane import Array, Box, Point, corners_of, point, transform
from cadconv.core.primitives import Wire
from cadconv.corrections import corners, strokes
from cadconv.corrections.data import with_field, with_requirement
from cadconv.corrections.entities import Entities, NotApplicable, ring, without
from cadconv.corrections.file import Correction
from cadconv.corrections.hatching import hatched
from cadconv.corrections.sizes import Sizes
from cadconv.corrections.texts import Texts
from cadconv.dimensions import Dimensioning
from cadconv.options import UNITS, Options
from cadconv.text import Reader

SAME_SHAPE = 0.01
"""How far a page's proportions may differ from those of the page that was corrected."""

SHAPES: dict[str, Callable[..., Wire]] = {
    "line": strokes.line,
    "arc": strokes.arc,
    "circle": strokes.circle,
    "curve": strokes.curve,
}

Failures = dict[Correction, str]
"""Why each could not be applied."""


@dataclass(frozen=True)
class Outcome:
    """A drawing after its corrections."""

    drawing: Drawing
    stale: dict[Doubt, Correction]
    """The corrections that no longer apply, under the doubts that report them."""
    entities: Entities


@dataclass(frozen=True)
class _Progress:
    """A conversion with its first corrections made."""

    sizing: tuple[Correction, ...]
    """Those of the scale and the unit, which it was assembled with."""
    found: Dimensioning
    done: tuple[Correction, ...]
    steps: tuple[tuple[Entities, Failures], ...]
    """Before the first, and after each."""


class Corrector:
    """Finishes one analysis, as often as is wanted.

    Corrections edit the finished drawing in turn, so that one changes nothing but what it touches. Only a new
    scale or unit has the sheet assembled again.
    """

    def __init__(self, analysis: pipeline.Analysis, options: Options, reader: Reader | None) -> None:
        self.analysis, self.options, self.reader = analysis, options, reader
        page, scan = analysis.page, analysis.scan
        self.input_to_sheet = scan.image_to_sheet @ scan.input_to_image
        size = np.ptp(transform(np.linalg.inv(page.input_to_grey), corners_of(page.grey)), axis=0)
        self.page_size: Point = round(size[0]), round(size[1])
        self._last: _Progress | None = None

    def place(self, correction: Correction) -> Array:
        """Its points in the sheet frame."""
        zoom = np.divide(self.page_size, correction.page_size)
        return transform(self.input_to_sheet, np.reshape(correction.points, (-1, 2)) * zoom)

    def box(self, correction: Correction) -> Box:
        points = self.place(correction)
        x, y = points[1] - points[0]
        return Box.around(points, math.atan2(y, x))

    def finish(self, corrections: Sequence[Correction], progress: pipeline.Progress) -> Outcome:
        """A correction that cannot be applied becomes a doubt and a note."""
        failures = {c: "it was made on a scan of other proportions" for c in corrections if not self._fits(c)}
        usable = [correction for correction in corrections if correction not in failures]
        sizing = tuple(c for c in usable if c.action in ("scale", "unit"))
        if not self._last or self._last.sizing != sizing:
            self._last = self._assembled(sizing, progress)
        edits = [c for c in usable if c.action not in ("scale", "unit", "accept")]
        edits.sort(key=lambda c: c.action == "field")  # a typed field no longer follows its lettering
        self._last = self._edited(self._last, tuple(edits))
        entities, failed = self._last.steps[-1]
        failures |= failed
        if self._last.done:
            entities = entities.of(Sizes(entities, self._last.found).rescaled())
        drawing = entities.drawing
        for correction in usable:
            if correction.action == "accept":
                drawing = self._accept(correction, drawing, entities, failures)
        stale = {self._doubt(correction, why): correction for correction, why in failures.items()}
        applied = sum(correction not in failures for correction in corrections)
        notes = [f"Applied {applied} of {len(corrections)} corrections."] if corrections else []
        notes += [f"The {doubt.reason}." for doubt in stale]
        drawing = replace(drawing, doubts=(*stale, *drawing.doubts), notes=(*drawing.notes, *notes))
        return Outcome(drawing, stale, entities.of(drawing))

    def _fits(self, correction: Correction) -> bool:
        across, down = np.divide(self.page_size, correction.page_size)
        return math.isclose(across, down, rel_tol=SAME_SHAPE)

    def _assembled(self, sizing: tuple[Correction, ...], progress: pipeline.Progress) -> _Progress:
        options, scale, failures = self.options, None, {}
        for correction in sizing:
            if correction.action == "unit" and (
                self.options.units != "auto" or correction.units not in UNITS
            ):
                failures[correction] = (
                    "--units overrides it" if correction.units in UNITS else "only mm and in can be set so"
                )
            elif correction.action == "unit":
                options = replace(options, units=correction.units)
                scale = scale and replace(scale, units=correction.units)
            elif options.part_per_paper:
                failures[correction] = "--scale overrides it"
            else:
                scale = Scale(
                    correction.length / math.dist(*self.place(correction)), correction.units, "correction"
                )
        analysis = replace(self.analysis, graph=self.analysis.graph.copy())
        drawing, found = pipeline.assembled(analysis, options, self.reader, progress, scale)
        return _Progress(sizing, found, (), ((Entities(drawing), failures),))

    def _edited(self, last: _Progress, edits: tuple[Correction, ...]) -> _Progress:
        """Those that were made before, in the same order, are not made again."""
        same = sum(1 for _ in takewhile(lambda pair: pair[0] == pair[1], zip(last.done, edits, strict=False)))
        steps = list(last.steps[: same + 1])
        for correction in edits[same:]:
            entities, failures = steps[-1]
            try:
                steps.append((entities.of(self._applied(correction, entities, last.found)), failures))
            except NotApplicable as why:
                steps.append((entities, failures | {correction: str(why)}))
        return replace(last, done=edits, steps=tuple(steps))

    def _applied(self, correction: Correction, entities: Entities, found: Dimensioning) -> Drawing:
        if correction.action == "field":
            return with_field(entities.drawing, correction.name, correction.text)
        outline, text, sizes = self.place(correction), correction.text, Sizes(entities, found)
        points, texts = list(map(point, outline)), Texts(sizes, self.analysis, self.reader)
        match correction.action, correction.what:
            case "text", _:
                return texts.retyped(self.box(correction), text)
            case ("graphics", _) | ("delete", "text"):
                return texts.removed(self.box(correction), keeps_strokes=correction.action == "graphics")
            case "trace", _:
                return texts.traced(self.box(correction))
            case "delete", what:
                return without(entities.drawing, [entities.needed(outline, what).item])
            case "retype", "dimension":
                return sizes.retyped(entities.needed(ring(self.box(correction)), "dimension").item, text)
            case "retype", what:
                return with_requirement(entities, what, self.box(correction), text)
            case "explode", _:
                return sizes.exploded(entities.needed(ring(self.box(correction)), "dimension").item)
            case "length" | "round", _:
                return sizes.drawn(points, text, is_round=correction.action == "round")
            case "leader", _:
                return sizes.with_leader(*points)
            case "style", _:
                return strokes.restyled(
                    entities, outline, correction.layer.upper(), correction.linetype.upper()
                )
            case "join", _:
                return corners.joined(entities, *points)
            case "fillet", _:
                return corners.rounded(entities, *points)
            case "hatch", _:
                return hatched(entities, *points)
            case "stretch", _:
                return strokes.stretched(entities, outline[:-1], entities.snapped(points[-1]))
        shape = SHAPES[correction.action](entities, *map(entities.snapped, points))
        return strokes.drawn(entities, shape, correction.linetype.upper())

    def _accept(
        self, correction: Correction, drawing: Drawing, entities: Entities, failures: Failures
    ) -> Drawing:
        """A dimension that is no longer in doubt needs no acceptance, but must still read the same."""
        box = self.box(correction)
        titled = [d for d in drawing.doubts if d.kind == "title" and d.box.holds(box.centre)]
        if titled and titled[0].reading.split() == correction.text.split():
            return replace(drawing, doubts=tuple(doubt for doubt in drawing.doubts if doubt not in titled))
        entity = entities.along(ring(box), "dimension")
        if entity is None or entity.item.text.split() != correction.text.split():
            failures[correction] = (
                f"it now reads {entity.item.text}" if entity else "there is no dimension there"
            )
            return drawing
        dimension = entity.item
        accepted = replace(dimension, reason=f"{dimension.reason}; accepted in review", is_confirmed=True)
        return replace(
            drawing,
            dimensions=tuple(accepted if d is dimension else d for d in drawing.dimensions),
            doubts=tuple(doubt for doubt in drawing.doubts if doubt.box != dimension.box),
        )

    def _doubt(self, correction: Correction, why: str) -> Doubt:
        named = f"{correction.action} {correction.what or correction.text or correction.units}".strip()
        where = (
            " at pixel {:.0f}, {:.0f}".format(*np.mean(correction.points, axis=0))
            if correction.points
            else ""
        )
        margin = self.analysis.scan.stroke_width
        box = Box.around(self.place(correction) if correction.points else [(0, 0)], 0).grown(margin, margin)
        return Doubt(
            "correction", box, f'correction "{named}"{where} was not applied: {why}', 1.0, correction.text
        )
