"""The corrections file. docs/review.md describes its format, and people edit it by hand."""

from __future__ import annotations

import json
import math
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from cadconv.atomic import write_atomic
from cadconv.core.plane import Point
from cadconv.core.sheet import FIELDS
from cadconv.errors import InputError
from cadconv.raster import select_pages

FORMAT_VERSION = 1
SUFFIX = ".corrections.json"

ACTIONS: dict[str, tuple[tuple[str, ...], int | None]] = {
    "text": (("text",), 4),
    "graphics": ((), 4),
    "accept": (("text",), 4),
    "delete": (("what",), None),
    "scale": (("length", "units"), 2),
    "retype": (("what", "text"), 4),
    "explode": ((), 4),
    "length": (("text",), 3),
    "round": (("text",), 3),
    "leader": ((), 3),
    "style": (("layer", "linetype"), None),
    "join": ((), 2),
    "fillet": ((), 1),
    "stretch": ((), None),
    "line": (("linetype",), 2),
    "circle": (("linetype",), 2),
    "arc": (("linetype",), 3),
    "curve": (("linetype",), None),
    "hatch": ((), 1),
    "trace": ((), 4),
    "field": (("name", "text"), 0),
    "unit": (("units",), 0),
}
"""Each with the keys that it has besides the common ones, and how many points; None for an outline."""
COMMON_KEYS = ("page", "action", "points", "page_size")
RETYPABLE = "dimension", "frame", "datum", "finish"
DELETABLE = ("stroke", "text", "leader", "hatch", "symbol", *RETYPABLE)
CHOICES = {
    "units": ("mm", "cm", "m", "in"),
    "layer": ("geometry", "hidden", "center", "hatch", "text", "dimensions", "symbols", "frame", "dirt"),
    "linetype": ("continuous", "dashed", "dotted", "center", "phantom"),
    "name": FIELDS,
}
LONGEST_TEXT = 250
"""The oldest DXF holds no more."""
LARGEST_NUMBER = 1e9


@dataclass(frozen=True, kw_only=True)
class Correction:
    """One edit, as the corrections file holds it."""

    page: int
    action: str
    text: str = ""
    what: str = ""
    length: float = 0.0
    units: str = ""
    layer: str = ""
    linetype: str = ""
    name: str = ""
    points: tuple[Point, ...]
    """In pixels of the input: a box's corners from its baseline's start, a length's ends, or an outline."""
    page_size: Point
    """The input's width and height, which let the points follow if it is read at another resolution."""

    @property
    def edits_text(self) -> bool:
        return self.action in ("text", "graphics") or self.what == "text"

    def record(self) -> dict[str, Any]:
        keys = (*COMMON_KEYS[:2], *ACTIONS[self.action][0], *COMMON_KEYS[2:])
        return {key: getattr(self, key) for key in keys}

    @classmethod
    def from_record(cls, record: object) -> Correction:
        """Raises a `ValueError` that says what is wrong with it."""
        if not isinstance(record, dict):
            raise ValueError("it must be an object in { }")
        action = _choice(record, "action", ACTIONS)
        keys, count = ACTIONS[action]
        if action in ("line", "circle", "arc", "curve"):
            record = {**record, "linetype": record.get("linetype", "continuous")}
        _check_keys(record, (*COMMON_KEYS, *keys))
        values: dict[str, Any] = {"action": action}
        if not (_is_number(record["page"]) and record["page"] >= 1 and record["page"] % 1 == 0):
            raise ValueError('"page" must be a whole number from 1, without quotes')
        if not (_is_pair(record["page_size"]) and min(record["page_size"]) >= 1):
            raise ValueError('"page_size" must be [width, height] in pixels')
        if "text" in keys:
            values["text"] = "" if action == "field" and record["text"] == "" else _text(record["text"])
        if "what" in keys:
            values["what"] = _choice(record, "what", DELETABLE if action == "delete" else RETYPABLE)
        if "length" in keys:
            if not (_is_number(record["length"]) and record["length"] >= 1 / LARGEST_NUMBER):
                raise ValueError('"length" must be a number above 0 such as 12.5, without quotes')
            values["length"] = record["length"]
        values |= {key: _choice(record, key, CHOICES[key]) for key in keys if key in CHOICES}
        points = _points(record["points"], 4 if values.get("what") == "text" else count)
        if action == "stretch" and len(points) < 3:
            raise ValueError('"points" must hold the line, and then the new place of its end')
        width, height = record["page_size"]
        return cls(**values, page=int(record["page"]), points=points, page_size=(width, height))


def _is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < LARGEST_NUMBER


def _is_pair(value: object) -> bool:
    return isinstance(value, list | tuple) and len(value) == 2 and all(map(_is_number, value))


def _check_keys(record: dict[str, Any], keys: Collection[str]) -> None:
    if stray := [key for key in record if key not in keys]:
        raise ValueError(f"{_json(stray[0])} is not one of its keys, which are {', '.join(keys)}")
    if missing := [key for key in keys if key not in record]:
        raise ValueError(f'"{missing[0]}" is missing')


def _choice(record: dict[str, Any], key: str, choices: Collection[str]) -> str:
    value = record.get(key)
    if isinstance(value, str) and value.strip().lower() in choices:
        return value.strip().lower()
    found = f"not {_json(value)}" if key in record else "and is missing"
    raise ValueError(f'"{key}" must be one of {", ".join(choices)}, {found}')


def _text(value: object) -> str:
    text = " ".join(value.split()) if isinstance(value, str) else ""
    if not (0 < len(text) <= LONGEST_TEXT and text.isprintable()):
        raise ValueError(f'"text" must be 1 to {LONGEST_TEXT} printable characters in quotes')
    return text


def _points(value: Any, count: int | None) -> tuple[Point, ...]:
    if count == 0 and value in ([], ()):
        return ()
    if not (
        isinstance(value, list | tuple) and all(map(_is_pair, value)) and len(value) >= min(count or 2, 2)
    ):
        raise ValueError('"points" must be a list of [x, y] pairs of numbers, without quotes')
    if count is not None and len(value) != count:
        raise ValueError(f'"points" must hold {count} points, not {len(value)}')
    if count and count > 1 and min(math.dist(value[0], value[1]), math.dist(value[0], value[-1])) < 0.5:
        raise ValueError('"points" must lie apart')
    return tuple((float(x), float(y)) for x, y in value)


def _json(value: object) -> str:
    return json.dumps(value, ensure_ascii=False)


def path_for(source: Path) -> Path:
    """The scan's extension stays in the name, so that `a.tif` and `a.pdf` have a file each."""
    return source.with_name(source.name + SUFFIX)


def load(source: Path) -> list[Correction]:
    """The corrections to every page of a scan, oldest first; none if it has no such file."""
    path = path_for(source)
    try:
        content = json.loads(path.read_bytes(), object_pairs_hook=_without_repeats)
        return _corrections(content)
    except OSError as error:
        if not _exists(path):
            return []
        cause = f"cannot be read ({error.strerror})"
    except UnicodeDecodeError:
        cause = "is not in UTF-8, so its letters are ambiguous"
    except json.JSONDecodeError as error:
        rest = error.doc[error.pos :].strip()[:20].splitlines()
        found = f"at {rest[0]!r}" if rest else "where it ends"
        cause = f"is not JSON at line {error.lineno}, column {error.colno}, {found} ({error.msg.lower()})"
    except RecursionError:
        cause = "is nested too deeply"
    except ValueError as error:
        cause = str(error)
    raise InputError(f"{path}: {cause}. Mend the file, or move it away to convert without its corrections.")


def load_page(source: Path, page: int) -> list[Correction]:
    """Those to one page. One to a page that the scan lacks is refused: no conversion would meet it."""
    corrections = load(source)
    last = max((correction.page for correction in corrections), default=page)
    if last > page and last not in select_pages(source):
        raise InputError(
            f'{path_for(source)}: {source.name} has no page {last}. Mend that correction\'s "page".'
        )
    return [correction for correction in corrections if correction.page == page]


def _exists(path: Path) -> bool:
    try:
        path.lstat()
    except OSError:  # also where the scan's own name leaves no room for the suffix
        return False
    return True


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if repeated := [key for key, count in Counter(key for key, _ in pairs).items() if count > 1]:
        raise ValueError(f"has the key {_json(repeated[0])} twice in one object")
    return dict(pairs)


def _corrections(content: object) -> list[Correction]:
    if not isinstance(content, dict) or not _is_number(content.get("format_version")):
        raise ValueError('has no "format_version", which must be a number without quotes')
    if content["format_version"] != FORMAT_VERSION:
        raise ValueError(f"is in format {content['format_version']}, which needs another release of cadconv")
    _check_keys(content, ("format_version", "corrections"))
    if not isinstance(content["corrections"], list):
        raise ValueError('"corrections" must be a list in [ ]')
    corrections = []
    for number, record in enumerate(content["corrections"], 1):
        try:
            corrections.append(Correction.from_record(record))
        except ValueError as error:
            raise ValueError(f"correction {number}: {error}") from None
    return corrections


def store(source: Path, page: int, corrections: Sequence[Correction]) -> None:
    """Put these in place of one page's corrections. Those of other pages stay."""
    path = path_for(source)
    kept = sorted([*(old for old in load(source) if old.page != page), *corrections], key=lambda c: c.page)
    if kept or _exists(path):
        rows = ",".join(f"\n    {_json(correction.record())}" for correction in kept)
        content = f'{{\n  "format_version": {FORMAT_VERSION},\n  "corrections": [{rows}\n  ]\n}}\n'
        write_atomic(path, content.encode(), force=True)
