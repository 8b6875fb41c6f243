"""A page's summary in words, for the terminal and the batch index."""

from collections.abc import Mapping
from typing import Any

_SINGULAR = {"hatches": "hatch"}


def plural(count: int, noun: str) -> str:
    """A count with its noun."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def describe_counts(counts: Mapping[str, int]) -> str:
    """What was found on a page, for its summary."""
    found = [
        f"{count:,} {_SINGULAR.get(nouns, nouns[:-1]) if count == 1 else nouns}"
        for nouns, count in counts.items()
        if count
    ]
    return ", ".join(found) or "nothing"


def describe_scale(scale: Mapping[str, Any], standard: str | None) -> str:
    """A page's standard and size, for its summary."""
    units = "inches" if scale["units"] == "in" else scale["units"]
    size = {
        "dimensions": f"true size in {units}, borne out by {plural(scale['agreeing'], 'dimension')}",
        "option": f"true size in {units}, by --scale",
        "correction": f"true size in {units}, by a correction",
        "paper": f"paper size in {units}",
    }[scale["basis"]]
    return f"{standard}, {size}" if standard else size
