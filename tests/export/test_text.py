import json
import random
import re
from xml.etree import ElementTree

import pytest
from ezdxf.tools.text import plain_mtext

from cadconv import export
from cadconv.core.plane import Box
from cadconv.core.text import Textbox
from cadconv.export.text import escape_mtext, escape_text, printable

PIECES = [
    *"%\\{}^<>&\"';|~Ø°±×′é技A0c u\n\r\t\0\ud800",
    "%%",
    "%%c",
    "%%u",
    "%%065",
    "\\P",
    "\\U+0041",
    "\\M+18140",
]
PIECES += ["\\fArial;", "\\S1^2;", "^J", "<>", "%<\\AcVar Date>%", "</text>", "]]>", "\n  0\nENDSEC\n"]


def hostile_strings(seed):
    rng = random.Random(seed)
    return ["[" + "".join(rng.choices(PIECES, k=rng.randint(1, 8))) + "]" for _ in range(300)]


def lettered(sheet, strings):
    return sheet(texts=tuple(Textbox(Box((10, 10), 0, 200, 30), string=string) for string in strings))


def decoded(string):
    """Before 1.4.4 ezdxf cannot read the small hexadecimal letters that it writes."""
    return re.sub(r"\\U\+([0-9A-Fa-f]{4})", lambda code: chr(int(code[1], 16)), string)


def visible(string):
    return string.replace("\u200c", "")


def test_signs_are_written_as_themselves_since_not_every_reader_knows_their_codes():
    assert escape_text("⌀12 ±0.1 45° 5%") == "Ø12 ±0.1 45° 5%"


@pytest.mark.parametrize("version", ["R12", "R2000", "R2018"])
def test_any_string_comes_back_from_a_text(sheet, written, version):
    strings = hostile_strings(1)
    texts = written(lettered(sheet, strings), dxf_version=version).modelspace()
    assert [visible(decoded(text.plain_text())) for text in texts] == list(map(printable, strings))


def test_any_string_comes_back_from_an_mtext():
    for string in hostile_strings(2):
        assert visible(plain_mtext(escape_mtext(string))) == printable(string)


def test_no_code_is_left_for_readers_that_know_more_than_ezdxf():
    for string in hostile_strings(3):
        assert not re.search(r"%%|%<|<>|\\[UM]\+", escape_text(string))


def test_any_string_stays_text_in_svg_and_in_the_report(sheet, tmp_path):
    strings = hostile_strings(4)
    export.save(lettered(sheet, strings), tmp_path / "a.svg")
    export.save_report(lettered(sheet, strings), tmp_path / "a.json")
    shown = [text.text for text in ElementTree.parse(tmp_path / "a.svg").iterfind(".//{*}text")]
    assert shown == list(map(printable, strings))
    assert [text["text"] for text in json.loads((tmp_path / "a.json").read_text("utf8"))["texts"]] == strings
