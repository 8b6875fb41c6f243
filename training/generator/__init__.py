"""Drawings with their truth. The same seed gives the same sheet."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from random import Random
from typing import Any

from cadconv.core.plane import Bounds
from training.generator import assemblies, clutter, markings, profiles, requirements, title_blocks, views
from training.generator.sheet import Sheet
from training.generator.style import random_style

SCENES = {
    views.plate: 26,
    views.shaft: 13,
    views.flange: 9,
    views.plan: 10,
    views.layers: 10,
    profiles.profile: 12,
    profiles.bosses: 8,
    assemblies.assembly: 15,
    assemblies.members: 22,
    markings.table: 14,
    requirements.toleranced: 14,
    markings.notes: 14,
    clutter.schematic: 11,
    clutter.scatter: 15,
}


def draw_sheet(
    seed: int, split: str, width: float = 44, height: float = 44, is_titled: bool = False, **habits: Any
) -> Sheet:
    """`split` chooses the fonts, as `fonts.catalogue` does; `habits` fix fields of the style."""
    chance = Random(f"{split} {seed}")
    sheet = Sheet(width, height, replace(random_style(chance, split), **habits), chance)
    room: Bounds = 0.5, 0.5, width - 0.5, height - 0.5
    if is_titled:
        room = title_blocks.titled(sheet)
    elif chance.random() < 0.3:
        markings.border(sheet)
        room = 3, 3, width - 3, height - 3
    areas = list(_areas(room, chance, 30 + width / 12))
    scenes = chance.choices(list(SCENES), list(SCENES.values()), k=len(areas))
    underneath = clutter.schematic, clutter.scatter
    for scene, area in sorted(zip(scenes, areas, strict=True), key=lambda pair: pair[0] not in underneath):
        scene(sheet, area)
    for _ in range(int(width * height / 200)):
        markings.label(sheet, clutter.anywhere(sheet, room))
    for _ in range(int(width * height / 600)):
        markings.overprinted(sheet, clutter.anywhere(sheet, room))
        markings.tag(sheet, clutter.anywhere(sheet, room))
    return sheet


def _areas(area: Bounds, chance: Random, largest: float) -> Iterator[Bounds]:
    left, bottom, right, top = area
    share = chance.uniform(0.38, 0.62)
    if max(right - left, top - bottom) < largest:
        yield area
    elif right - left > top - bottom:
        yield from _areas((left, bottom, middle := left + share * (right - left), top), chance, largest)
        yield from _areas((middle, bottom, right, top), chance, largest)
    else:
        yield from _areas((left, bottom, right, middle := bottom + share * (top - bottom)), chance, largest)
        yield from _areas((left, middle, right, top), chance, largest)
