import os
import re
from pathlib import Path
from urllib.parse import unquote_to_bytes

from batches import batch
from plates import save_plates

from cadconv.batch import index

FOLDER = Path("out/cadconv-batch")


def titles(name="index.html"):
    return re.findall(r"<h2><a [^>]*>in/(.*?)</a>", (FOLDER / name).read_text())


def test_failures_come_first_and_then_the_most_doubtful(pretending):
    for name in "a", "b???", "c?":
        save_plates(f"in/{name}.png")
    Path("in/z.png").touch()
    batch()
    assert titles() == ["z.png", "b???.png", "c?.png", "a.png"]
    html = (FOLDER / "index.html").read_text()
    assert "3 pages converted, 1 failed" in html and "3 doubts" in html and "the file is empty" in html


def test_names_stay_text_and_every_link_leads_to_its_file(pretending):
    save_plates(os.fsdecode(b'in/<script>"&#%41 \xe9.png'))
    batch()
    html = (FOLDER / "index.html").read_text()
    assert html.count("<script") == 1 and "<b>" not in html
    assert titles() == ["&lt;script&gt;&quot;&amp;#%41 \ufffd.png"]
    links = re.findall(r'(?:href|src)="(.*?)"', html)
    assert len(links) == 5 and all((FOLDER / os.fsdecode(unquote_to_bytes(link))).is_file() for link in links)


def test_a_long_index_is_split(pretending, monkeypatch):
    for name in "a", "b", "c?":
        save_plates(f"in/{name}.png")
    with monkeypatch.context() as patch:
        patch.setattr(index, "CARDS_PER_FILE", 2)
        batch()
    assert (titles(), titles("index-2.html")) == (["c?.png", "a.png"], ["b.png"])
    assert '<a href="index-2.html">next</a>' in (FOLDER / "index.html").read_text()
    batch()
    assert len(titles()) == 3 and not (FOLDER / "index-2.html").exists()
