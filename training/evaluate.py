"""Score the whole pipeline on generated sheets whose fonts training never saw.

usage: python -m training.evaluate [SHEETS]
"""

from __future__ import annotations

import math
import re
import sys
from collections import Counter, defaultdict

import shapely

from cadconv import Options, pipeline
from cadconv.core.dimension import DimensionSet
from cadconv.core.drawing import Drawing, Layer
from cadconv.core.plane import Box
from cadconv.core.primitives import Arc, Bar
from cadconv.text import Reader
from training.generator.sheet import TrueDimension
from training.trials import Truth, is_same, trials

FIRST_SEED = 900_000
"""Calibration uses lower ones."""
SHARES = {
    "dimension rows read": ("dimension read", "dimension"),
    "notes read": ("note read", "note"),
    "Cyrillic rows read": ("cyrillic read", "cyrillic"),
    "wrong with no doubt": ("silent", "rows"),
    "right but doubted": ("doubted", "right"),
    "dimensions native and exact": ("native", "sets"),
    "dimensions wrong with no doubt": ("silent sets", "sets"),
    "tolerance frames exact": ("frame right", "frames"),
    "false frames, for each true": ("frame false", "frames"),
    "surface marks exact": ("finish right", "finishes"),
    "false marks, for each true": ("finish false", "finishes"),
    "title fields exact": ("fields right", "fields"),
    "false title blocks": ("false blocks", "untitled"),
    "outlines whole": ("outline whole", "outline"),
    "circles whole": ("circle whole", "circle"),
    "broken lines whole, of their kind": ("broken whole", "broken"),
}
FAMILIES = {"": None, "hidden": "DASHED", "centre": "CENTER", "phantom": "PHANTOM"}
NEAR = 0.3
"""In letter heights."""


def is_right(found: DimensionSet, true: TrueDimension, height: float) -> bool:
    """The same text, and the same ends; a radius or a diameter needs only its arrow's."""
    ends = true.tips[true.kind in ("radius", "diameter", "ordinate") :]
    is_in_place = all(min(math.dist(end, tip) for tip in found.figure.tips) < 0.6 * height for end in ends)
    return is_in_place and is_same(" ".join(row.string for row in found.figure.rows), true.text)


def tally(drawing: Drawing, truth: Truth) -> Counter[str]:
    def is_doubted(box: Box) -> bool:
        return any(doubt.box.contains(box.centre) for doubt in drawing.doubts)

    count = Counter(rows=len(truth.rows), sets=len(truth.dimensions))
    written = [*drawing.texts, *(row for found in drawing.dimensions for row in found.figure.rows)]
    pieces = defaultdict(list)
    for text in written:
        right, doubted = truth.bears_out(text.string, text.box), is_doubted(text.box)
        count.update(right=right, doubted=right and doubted, silent=not (right or doubted))
        for row in truth.under(text.box):
            pieces[row].append((row.box.local(text.box.centre)[0], text.string, right))
    for row in truth.rows:
        group = "cyrillic" if re.search("[\u0400-\u04ff]{2}", row.string) else row.role
        spelt = " ".join(string for _, string, _ in sorted(pieces[row]))
        is_within = any(right and row.string in string for _, string, right in pieces[row])
        count.update({group: 1, f"{group} read": is_within or is_same(spelt, row.string)})
    for found in drawing.dimensions:
        right = any(is_right(found, true, truth.height) for true in truth.dimensions)
        count.update({"native": right, "silent sets": not right and found.status != "doubtful"})
    return count


def tally_sheet(drawing: Drawing, truth: Truth) -> Counter[str]:
    """Of the title block, the tolerance frames and the surface marks."""
    count, block = Counter(fields=len(truth.fields), untitled=not truth.fields), drawing.title_block
    count.update({"frame": "frames", "finish": "finishes"}[row.role] for row in truth.requirements)
    for found in (*drawing.frames, *drawing.finishes):
        there = [r for r in truth.requirements if r.role == found.kind and found.box.contains(r.box.centre)]
        count[f"{found.kind} right"] += any(is_same(found.text, row.string) for row in there)
        count[f"{found.kind} false"] += not there
    if block:
        count["false blocks"] += not truth.fields
        count["fields right"] += sum(
            is_same(block.text(name) or "", true) for name, true in truth.fields.items()
        )
    return count


def tally_geometry(drawing: Drawing, truth: Truth) -> Counter[str]:
    """A true line is whole if one stroke of its linetype covers it. That may run on, as the next one."""
    strokes = [s for s in drawing.strokes if s.layer is not Layer.DIRT and isinstance(s.shape, Bar | Arc)]
    tracks = shapely.STRtree(
        [shapely.LineString(s.shape.sample(truth.height / 2)).buffer(NEAR * truth.height, 2) for s in strokes]
    )
    count: Counter[str] = Counter()
    for line in truth.geometry:
        track = shapely.LineString(line.points)
        if line.linetype and len(line.points) == 2:  # it may end in a gap
            track = shapely.LineString(track.interpolate([0.15, 0.85], normalized=True))
        covering = (strokes[number].linetype for number in tracks.query(track, "within"))
        group = "broken" if line.linetype else "outline" if len(line.points) == 2 else "circle"
        is_whole = FAMILIES[line.linetype] in (linetype and linetype.family for linetype in covering)
        count.update({group: 1, f"{group} whole": is_whole})
    return count


def evaluate(seeds: range, split: str = "validation") -> dict[str, Counter[str]]:
    """The counts of all sheets, and of those of each kind of ageing."""
    reader, options = Reader(), Options()
    counts: dict[str, Counter[str]] = defaultdict(Counter, all=Counter())
    for trial in trials(seeds, split):
        analysis = pipeline.analyse(trial.page, options, reader, lambda stage: None, trial.scan)
        drawing = pipeline.finish(analysis, options, reader, lambda stage: None)
        truth = trial.truth(analysis.scan)
        count = tally(drawing, truth) + tally_sheet(drawing, truth) + tally_geometry(drawing, truth)
        for group in "all", trial.age:
            counts[group].update(count)
    return counts


def main() -> None:
    counts = evaluate(range(FIRST_SEED, FIRST_SEED + int(sys.argv[1] if sys.argv[1:] else 60)))
    print(f"{'':34}" + "".join(f"{group:>11}" for group in counts) + "  out of")
    for name, (part, whole) in SHARES.items():
        shares = (
            f"{count[part] / count[whole]:11.3f}" if count[whole] else f"{'':11}" for count in counts.values()
        )
        print(f"{name:34}{''.join(shares)}{counts['all'][whole]:8}")


if __name__ == "__main__":
    main()
