from pathlib import Path

from plates import files_in, save_plates, width_of

import cadconv
from cadconv import ExitCode, review


def test_each_save_writes_the_page_as_the_flags_say(command, monkeypatch):
    def save_twice(source, page, options, output, save, *, port, open_browser, progress):
        assert (output, port, open_browser) == (Path("out/a-p2.dxf"), 8123, False)
        drawing = cadconv.convert(source, options, page=page)
        save(drawing), save(drawing)

    monkeypatch.setattr(review, "serve", save_twice)
    save_plates("a.tif", 30, 40)
    flags = [
        "--page",
        "2",
        "-o",
        "out",
        "--scale",
        "1:2",
        "--dxf-version",
        "R12",
        "--port",
        "8123",
        "--no-browser",
    ]
    assert command("review", "a.tif", *flags) == (0, [])
    assert files_in("out") == ["a-p2.dxf"] and width_of("out/a-p2.dxf") == 80
    assert "AC1009" in Path("out/a-p2.dxf").read_text()


def test_an_existing_output_is_refused_before_any_time_is_spent_reviewing(command, monkeypatch):
    monkeypatch.setattr(review, "serve", None)
    save_plates("a.png"), Path("a.dxf").touch()
    code, (line,) = command("review", "a.png")
    assert code == ExitCode.CANNOT_WRITE and "--force" in line
