import cv2
import numpy as np
import pytest
from pytest import approx
from spacer import NOTE, STRAY, box_of, pixels, save_spacer

from cadconv import corrections
from cadconv.core.plane import transform
from cadconv.errors import OutputError
from cadconv.job import Job, Style
from cadconv.options import Options
from cadconv.review.round import Round, open_session
from cadconv.review.server import create_app
from cadconv.review.session import Output, Session

HOME = "http://127.0.0.1:8123"


@pytest.fixture(scope="module")
def corrector(tmp_path_factory):
    scan = save_spacer(tmp_path_factory.mktemp("scan") / "a.png")
    return open_session(
        Job(scan, 1, Options(), Style(), {"output": scan.with_suffix(".dxf")}), print, lambda stage: None
    ).corrector


class Page:
    """Talks to the application as its page does, without a socket."""

    def __init__(self, corrector, folder):
        self.written, self.scan, self.corrector = [], folder / "a.png", corrector
        self.session = Session(
            self.scan, corrector, [], Output(folder / "a.dxf", lambda drawing: self.write(drawing))
        )
        self.client = create_app(Round(1, lambda number: self.session), 8123, "key").test_client()

    def write(self, drawing):
        self.written.append(drawing)

    def get(self, route):
        return self.client.get(f"{HOME}/key/{route}", buffered=True)

    def post(self, route, **body):
        return self.client.post(f"{HOME}/key/{route}", json=body, headers={"Origin": HOME})

    def on_sheet(self, points):
        return transform(self.corrector.input_to_sheet, pixels(points)).tolist()

    def retype(self, text):
        edit = {"action": "text", "text": text, "points": self.on_sheet(box_of(NOTE))}
        return self.post("add", corrections=[edit])

    def labels(self):
        return [label["text"] for layer in self.get("scene").json["layers"] for label in layer["labels"]]


@pytest.fixture
def page(corrector, tmp_path):
    return Page(corrector, tmp_path)


@pytest.mark.parametrize(
    ("method", "path", "headers"),
    [
        ("GET", "/", {}),
        ("GET", "/wrong/scene", {}),
        ("GET", "/kéy/", {}),
        ("GET", "/key/scene", {"Host": "elsewhere.test:8123"}),
        ("GET", "/key/scene", {"Origin": "http://elsewhere.test"}),
        ("POST", "/key/save", {"Origin": "http://127.0.0.1:9"}),
        ("POST", "/key/save", {}),
    ],
)
def test_only_its_own_page_is_answered(page, method, path, headers):
    assert page.client.open(path, base_url=HOME, method=method, headers=headers).status_code == 403
    assert page.written == []


def test_only_its_own_assets_are_served(page):
    assert page.get("static/app.js").mimetype == "text/javascript"
    assert "default-src 'self'" in page.get("").headers["Content-Security-Policy"]
    for route in (
        "static/../server.py",
        "static/..%2fserver.py",
        "a.png",
        "tiles/scan/0/99/0",
        "tiles/scan/9/0/0",
    ):
        assert page.get(route).status_code == 404


def test_edits_can_be_undone_and_a_later_one_replaces_an_earlier(page):
    page.retype("FIRST")
    assert page.retype("<img src=x>").json["corrections"] == 1
    assert "<img src=x>" in page.labels()
    assert page.post("undo").json["can_redo"]
    assert "FIRST" in page.labels()
    assert not page.post("undo").json["unsaved"]
    assert NOTE in page.labels()
    page.post("redo")
    assert "FIRST" in page.labels()


def test_saving_writes_the_drawing_and_places_on_the_scan(page):
    page.retype("POLISH")
    assert not page.post("save").json["unsaved"]
    assert "POLISH" in [text.string for text in page.written[0].texts]
    (saved,) = corrections.load_page(page.scan, 1)
    assert np.array(saved.points) == approx(pixels(box_of(NOTE)), abs=0.1)


def test_a_save_that_fails_says_why_and_stays_unsaved(page):
    def refuse(drawing):
        raise OutputError("a.dxf: the disk is full")

    page.write = refuse
    page.retype("POLISH")
    assert page.post("save").json == {"error": "a.dxf: the disk is full"}
    assert page.get("sheet").json["state"]["unsaved"]


@pytest.mark.parametrize(
    ("route", "body"),
    [
        ("add", {"corrections": [{"action": "text", "text": " ", "points": []}]}),
        ("add", {"corrections": [5]}),
        ("discard", {"correction": {}}),
        ("pick", {"at": [1, "two"], "reach": 5, "hidden": []}),
        ("read", {}),
    ],
)
def test_a_malformed_request_is_refused_and_changes_nothing(page, route, body):
    assert page.post(route, **body).status_code == 400
    assert page.session.state()["revision"] == 0


def test_a_deleted_stroke_shows_as_lost_ink(page):
    def lost():
        page.get("scene")
        top = page.get("sheet").json["lost"]["levels"] - 1
        picture = cv2.imdecode(np.frombuffer(page.get(f"tiles/lost/{top}/0/0").data, np.uint8), -1)
        return np.argwhere(picture[..., 3])[:, ::-1] * 2**top

    middle = page.on_sheet(np.mean(STRAY, axis=0))
    assert page.post("pick", at=middle, reach=5, hidden=["GEOMETRY"]).json is None
    card = page.post("pick", at=middle, reach=5, hidden=[]).json
    assert len(lost()) == 0
    page.post("add", corrections=[{"action": "delete", "what": card["what"], "points": card["outline"]}])
    on_image = transform(page.corrector.analysis.scan.sheet_to_image, middle)
    assert lost().mean(axis=0) == approx(on_image, abs=8)


def test_a_dimension_is_picked_by_its_text_or_by_its_line(page):
    for at in box_of("60").mean(axis=0), (35, 21):
        card = page.post("pick", at=page.on_sheet(at), reach=5, hidden=[]).json
        assert (card["rows"][0]["text"], card["status"]) == ("60", "verified")


def test_a_box_is_read_whichever_way_its_text_runs(page):
    for string in NOTE, "80":
        corners = box_of(string).min(axis=0) - 0.7, box_of(string).max(axis=0) + 0.7
        assert page.post("read", corners=page.on_sheet(corners)).json["rows"][0]["text"] == string
    assert page.post("read", corners=page.on_sheet([(40, 40), (50, 50)])).json is None


def test_a_point_for_the_scale_snaps_to_a_corner(page):
    near, corner = page.on_sheet([(85.4, 50.3), (85, 50)])
    assert page.post("snap", at=near, reach=8).json == approx(corner, abs=1)


def test_a_correction_that_no_longer_applies_is_listed_first_and_can_be_dropped(page):
    page.post("add", corrections=[{"action": "graphics", "points": page.on_sheet(box_of(NOTE) - (50, 35))}])
    first = page.get("scene").json["doubts"][0]
    assert first["what"] == "correction"
    assert page.post("discard", correction=first["correction"]).json["corrections"] == 0
