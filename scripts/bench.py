"""Measure accuracy, speed and memory on our own fixtures and generated old paper, and print them as Markdown
tables.

Where pyautotrace is installed, the peer (scripts/peer.py) is measured in the same run.
"""

from __future__ import annotations

import argparse
import os
import platform
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable
from concurrent.futures import ProcessPoolExecutor
from importlib.util import find_spec
from pathlib import Path
from random import Random
from statistics import median

import numpy as np
from drafting import plot, scanned
from draw_fixtures import FIXTURES, iso_flange
from PIL import Image
from scoring import score

from cadconv import __version__, machine
from training import generator
from training.generator import ageing

SCRIPTS = Path(__file__).parent
CADCONV = (sys.executable, "-m", "cadconv", "convert", "--quiet", "--force")
PEER = (sys.executable, SCRIPTS / "peer.py")
SHEETS = {
    "A4": (1, 1, 300),
    "A3": (1, 2, 300),
    "A2": (2, 2, 300),
    "A1": (2, 4, 300),
    "A0": (4, 4, 300),
    "A0-600": (4, 4, 600),
}
"""Copies of the A4 flange across and down, and the resolution: pixels and primitives grow together."""
OLD_PAPER = {"microfilm": 1, "microfilm x10": 10, "photocopy": 1, "photocopy x10": 10}
"""Dense generated sheets, by their ageing and how many times the usual ink they have."""
PEER_SHEETS = ("A4", "A3", "A0")
BATCH_PAGES_PER_CORE = 12


def measure(*command: object) -> tuple[float, float]:
    """Wall seconds and peak MiB of the whole process."""
    start = time.perf_counter()
    with subprocess.Popen([str(word) for word in command]) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"failed: {' '.join(map(str, command))}")
    return time.perf_counter() - start, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def draw_sheet(name: str, folder: Path) -> tuple[Path, float]:
    """The scan and its megapixels."""
    across, down, dpi = SHEETS[name]
    tile = Image.fromarray(scanned(plot(iso_flange(), dpi), "bilevel", seed=1) > 0)
    sheet = Image.new("1", (across * tile.width, down * tile.height))
    for number in range(across * down):
        sheet.paste(tile, (number % across * tile.width, number // across * tile.height))
    sheet.save(path := folder / f"{name}.tif", compression="group4", dpi=(dpi, dpi))
    return path, sheet.width * sheet.height / 1e6


def draw_old_paper(name: str, folder: Path) -> tuple[Path, float]:
    """Different sheets in one hand, side by side."""
    age, count, style = name.split()[0], OLD_PAPER[name], generator.draw_sheet(4, "own").style
    sheets = (generator.draw_sheet(seed, "own", 90, 90, **vars(style)) for seed in range(count))
    tiles = [ageing.scanned(sheet, Random(1), age, 20).grey for sheet in sheets]
    grey = np.block([tiles[:5], tiles[5:]] if count > 1 else tiles)
    Image.fromarray(grey).save(path := folder / f"{name}.png", dpi=(200, 200))
    return path, grey.size / 1e6


def drawn_apart(name: str, folder: Path) -> tuple[Path, float]:
    """Linux counts this process's peak memory towards its children's, so the sheet is drawn in another."""
    with ProcessPoolExecutor(1) as other:
        return other.submit(draw_old_paper if name in OLD_PAPER else draw_sheet, name, folder).result()


def row(cells: Iterable[object]) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def table(title: str, *columns: str) -> None:
    print(f"\n## {title}\n")
    row(columns)
    row("---" for _ in columns)


def accuracy(folder: Path, with_peer: bool) -> None:
    kinds = "entities", "linetypes", "hatches", "texts", "dimensions"
    table("Accuracy: right of true (and false)", "Fixture", "Converter", *(kind.title() for kind in kinds))
    dxf, report = folder / "result.dxf", folder / "result.json"
    for name in FIXTURES:
        scan = SCRIPTS.parent / "fixtures" / f"{name}.tif"
        commands = {"cadconv": (*CADCONV, scan, "-o", dxf, "--report", report)}
        for converter, command in (
            commands | ({"peer": (*PEER, scan, dxf, report)} if with_peer else {})
        ).items():
            measure(*command)
            counts = map(score(dxf, report, scan.with_suffix(".json")).get, kinds)
            row([name, converter, *(f"{c.found} of {c.true} ({len(c.false)})" for c in counts)])


def growth(names: Iterable[str], folder: Path, runs: int, with_peer: bool) -> None:
    columns = ["Sheet", "Megapixels", "Seconds", "Peak MiB", "ms a megapixel"]
    table(f"Whole process, median of {runs}", *columns, *(["Peer seconds", "Peer MiB"] if with_peer else []))
    for name in names:
        scan, megapixels = drawn_apart(name, folder)
        seconds, memory = map(median, zip(*(measure(*CADCONV, scan) for _ in range(runs)), strict=True))
        cells = [
            name,
            f"{megapixels:.0f}",
            f"{seconds:.1f}",
            f"{memory:.0f}",
            f"{1000 * seconds / megapixels:.0f}",
        ]
        if with_peer and name in PEER_SHEETS:
            peer_seconds, peer_memory = measure(*PEER, scan, folder / "peer.dxf", folder / "peer.json")
            cells += [f"{peer_seconds:.1f}", f"{peer_memory:.0f}"]
        elif with_peer:
            cells += ["", ""]
        row(cells)


def throughput(folder: Path) -> None:
    table("A batch of A3 sheets", "Pages", "Workers", "Seconds", "Core-seconds a page", "Pages an hour")
    scan, _ = drawn_apart("A3", folder)
    (archive := folder / "archive").mkdir()
    cores = machine.cores()
    for number in range(pages := BATCH_PAGES_PER_CORE * cores):
        shutil.copy(scan, archive / f"{number}.tif")
    seconds, _ = measure(*CADCONV, archive)
    row([pages, cores, f"{seconds:.1f}", f"{seconds * cores / pages:.2f}", f"{3600 * pages / seconds:.0f}"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sheets", nargs="*", choices=SHEETS | OLD_PAPER, default=SHEETS | OLD_PAPER)
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--no-peer", action="store_true")
    parser.add_argument("--no-batch", action="store_true")
    arguments = parser.parse_args()
    with_peer = not arguments.no_peer and find_spec("autotrace") is not None
    print(f"cadconv {__version__}, Python {platform.python_version()}", end=", ")
    print(f"{platform.system()} {platform.machine()}, {machine.cores()} cores")
    if not (with_peer or arguments.no_peer):
        print("The peer is left out: `pip install pyautotrace` adds it.")
    with tempfile.TemporaryDirectory() as scratch:
        accuracy(Path(scratch), with_peer)  # first, so that numba has compiled before anything is timed
        growth(arguments.sheets, Path(scratch), arguments.runs, with_peer)
        if not arguments.no_batch:
            throughput(Path(scratch))


if __name__ == "__main__":
    main()
