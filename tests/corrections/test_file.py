import json

import pytest
from plates import save_plates

from cadconv import corrections
from cadconv.corrections import Correction
from cadconv.errors import InputError

BOX = [[10, 40], [90, 40], [90, 10], [10, 10]]
TEXT = {"page": 1, "action": "text", "text": "Ø50 轴", "points": BOX, "page_size": [800, 600]}
SCALE = {
    "page": 1,
    "action": "scale",
    "length": 2.5,
    "units": "in",
    "points": BOX[:2],
    "page_size": [800, 600],
}


def written(*records, version=1):
    return json.dumps({"format_version": version, "corrections": records}, ensure_ascii=False)


@pytest.fixture
def scan(tmp_path):
    return save_plates(tmp_path / "a.tif", 40, 30)


def test_the_file_has_a_line_for_each_and_keeps_other_pages(scan):
    second = Correction.from_record(SCALE | {"page": 2})
    corrections.store(scan, 2, [second])
    corrections.store(scan, 1, [Correction.from_record(SCALE)])
    corrections.store(scan, 1, [Correction.from_record(TEXT)])
    lines = scan.with_name("a.tif.corrections.json").read_text("utf8").splitlines()
    assert [json.loads(line.rstrip(",")) for line in lines[3:-2]] == [TEXT, SCALE | {"page": 2}]
    assert corrections.load_page(scan, 2) == [second]


def test_no_corrections_need_no_file(scan):
    corrections.store(scan, 1, [])
    assert list(scan.parent.iterdir()) == [scan]
    assert corrections.load_page(scan, 1) == []
    assert corrections.load_page(scan.with_name("n" * 251 + ".tif"), 1) == []


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_it_may_be_saved_by_any_unicode_editor(scan, encoding):
    corrections.path_for(scan).write_text(written(TEXT | {"action": "Text "}), encoding, newline="\r\n")
    assert [(c.action, c.text) for c in corrections.load_page(scan, 1)] == [("text", "Ø50 轴")]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "not JSON at line 1"),
        (written(TEXT).replace("]}", "],}"), "not JSON at line 1, column"),
        (written(TEXT).encode("cp1252", "ignore"), "not in UTF-8"),
        ("[" * 100_000, "nested too deeply"),
        ("[]", 'no "format_version"'),
        (written(version=2), "in format 2"),
        (written(TEXT).replace('"page": 1', '"page": 1, "page": 2'), 'key "page" twice'),
        (
            written(TEXT, TEXT | {"action": "move"}),
            'correction 2: "action" must be one of text, .* not "move"',
        ),
        (written(TEXT | {"txt": "5"}), '"txt" is not one of its keys'),
        (written({"action": "graphics"}), '"page" is missing'),
        (written(TEXT | {"text": 50}), '"text" must be .* in quotes'),
        (written(TEXT | {"points": BOX[:3]}), "must hold 4 points"),
        (written(TEXT | {"page": 3}), "a.tif has no page 3"),
        (written(SCALE | {"length": "2,5"}), '"length" must be a number'),
        (written(SCALE | {"length": float("nan")}), '"length" must be a number'),
        (written(SCALE | {"points": [[5, 5], [5, 5]]}), "must lie apart"),
    ],
    ids=lambda value: value if len(value) < 30 and isinstance(value, str) else "",
)
def test_a_broken_file_is_refused_with_its_name_and_the_cause(scan, content, words):
    corrections.path_for(scan).write_bytes(content if isinstance(content, bytes) else content.encode())
    with pytest.raises(InputError, match=rf"a\.tif\.corrections\.json: .*{words}"):
        corrections.load_page(scan, 1)
