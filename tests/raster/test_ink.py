from functools import cache

import cv2
import numpy as np
import pytest
from drafting import Sheet, plot, scanned, sheet_to_pixel

from cadconv.core.plane import transform
from cadconv.core.scan import EDGE, Page
from cadconv.errors import NoDrawingError
from cadconv.raster import bands, components, find_ink
from cadconv.raster.paper import coarse_level, fine_level, is_negative

SHEET = Sheet(110, 80)
SHEET.rectangle((15, 30), (95, 70), pen=0.5)
for y in 40, 45, 50:
    SHEET.line((20, y), (70, y), pen=0.25)
SHEET.line((20, 60), (70, 60), pen=0.5)
SHEET.line((20, 60.85), (70, 60.85), pen=0.5)
SHEET.fill([(78, 40), (88, 40), (88, 50), (78, 50)])
SHEET.text("PART 2.5 BORE 48", (15, 18), 3.5)
SHEET.text("SHEET 3 OF 9", (15, 10), 3.5)


@cache
def plotted(dpi=300):
    return plot(SHEET, dpi, 0.7)


class Inked:
    """The ink of a picture of `SHEET`, asked about in millimetres."""

    def __init__(self, grey, dpi=300, to_grey=None):
        self.scan = scan = find_ink(Page("a.png", 1, np.ascontiguousarray(grey, np.uint8), dpi))
        to_grey = sheet_to_pixel(SHEET, dpi, 0.7) if to_grey is None else to_grey
        self.matrix = scan.image_to_sheet @ scan.input_to_image @ to_grey

    def at(self, *points):
        return self.scan.sample(transform(self.matrix, points)) * 255

    def stroke(self, y):
        """The width and the centre of the level line at this height."""
        ys = np.linspace(y - 0.42, y + 0.42, 85)
        ink = np.array([self.at(*((x, y) for y in ys)) >= EDGE for x in range(25, 65)])
        return ink.sum(axis=1).mean() * 0.01, ys[np.nonzero(ink)[1]].mean()

    def area(self):
        return (self.scan.darkness >= EDGE).sum() / self.scan.pixels_per_mm**2

    def check(self):
        assert self.stroke(45) == pytest.approx((0.26, 45), abs=0.05)
        assert self.stroke(30) == pytest.approx((0.5, 30), abs=0.05)
        assert self.at((45, 60.425)) < EDGE
        assert (self.at((83, 45), (45, 30)) > 190).all()
        assert (self.at((45, 35), (5, 5), (100, 20)) < 30).all()
        assert self.area() == pytest.approx(np.sum(255 - plotted()) / 255 * (25.4 / 300) ** 2, rel=0.1)


def lit(paper, ink):
    return ink + (paper - ink) * (plotted() / 255)


def shadow():
    light = np.ones(plotted().shape, np.float32)
    cv2.circle(light, (400, 1000), 560, 0.4, cv2.FILLED)
    return lit(240, 40) * cv2.GaussianBlur(light, (0, 0), 6)


def fold_and_stain():
    rows, columns = np.indices(plotted().shape)
    fold = 1 - 0.25 * np.exp(-np.abs(columns - 520) / 12)
    return lit(235, 40) * fold * np.where(np.hypot(rows - 500, columns - 380) < 110, 0.7, 1)


def lid(grey):
    """Black wedges, as around a sheet that lay askew."""
    grey = grey.copy()
    cv2.fillPoly(
        grey, [np.array([(0, 0), (1300, 0), (0, 50)]), np.array([(0, 0), (70, 0), (20, 945), (0, 945)])], 0
    )
    return grey


CONDITIONS = {
    "plot": plotted,
    "grey": lambda: scanned(plotted(), "grey"),
    "bilevel": lambda: scanned(plotted(), "bilevel"),
    "faded": lambda: scanned(plotted(), "faded"),
    "pencil": lambda: lit(236, 195),
    "blueprint": lambda: lit(45, 190),
    "shadow": shadow,
    "fold and stain": fold_and_stain,
    "lamp": lambda: lit(250, 50) * np.linspace(0.3, 1, plotted().shape[1]),
    "lid": lambda: lid(scanned(plotted(), "grey")),
    "bilevel lid": lambda: lid(scanned(plotted(), "bilevel")),
}


@pytest.mark.parametrize("condition", CONDITIONS)
def test_edges_are_true_and_nothing_else_is_ink(condition):
    inked = Inked(CONDITIONS[condition]())
    inked.check()
    assert inked.scan.stroke_width / inked.scan.pixels_per_mm == pytest.approx(0.26, abs=0.04)
    assert inked.scan.char_height / inked.scan.pixels_per_mm == pytest.approx(3.7, abs=0.25)
    assert bool(inked.scan.notes) == (condition == "blueprint")


@pytest.mark.parametrize("dpi", [150, 200, 900])
def test_any_resolution_is_brought_to_a_workable_pen(dpi):
    inked = Inked(plotted(dpi), dpi)
    inked.check()
    assert 2.5 < inked.scan.stroke_width < 7


def test_a_hairline_survives_the_smoothing_of_a_bilevel_scan():
    grey = scanned(plotted(), "bilevel")
    grey[60, 200:600] = 0
    assert (Inked(grey).scan.darkness[60, 205:595] >= EDGE).all()


def test_dust_goes_and_dots_stay():
    sheet = Sheet(*(SHEET.width, SHEET.height), wires=list(SHEET.wires))
    sheet.line((20, 35), (40, 35), pen=0.25)
    sheet.line((43, 35), (60, 35), pen=0.25)
    dotted = [(20 + 1.5 * i, 55) for i in range(12)]
    dots = [(41.5, 35), *dotted]
    dust = [(100, 20), (5, 40), (45, 29), (45, 42.5), (80, 15), (81.5, 15)]
    for x, y in dots + dust:
        sheet.ink([(x, y), (x + 0.01, y)], 0.35)
    inked = Inked(plot(sheet, 300, 0.7))
    assert (inked.at(*dots) >= EDGE).all()
    assert (inked.at(*dust) == 0).all()
    point = np.mean(SHEET.texts[0]["charboxes"][5], axis=0)
    assert inked.at(point) >= EDGE


def test_lettering_finer_than_the_lines_is_the_thinnest_pen():
    sheet = Sheet(150, 110)
    for y in range(20, 105, 3):
        sheet.line((5, y), (145, y), pen=0.55)
    sheet.text("PART 2548", (15, 8), 3.5)
    scan = find_ink(Page("a.png", 1, plot(sheet), 300))
    assert scan.stroke_width / scan.pixels_per_mm == pytest.approx(sheet.wires[-1][1], abs=0.04)


def test_small_print_does_not_set_the_character_height():
    sheet = Sheet(110, 80, wires=list(SHEET.wires))
    sheet.hatch([(15, 30), (95, 30), (95, 70), (15, 70)])
    for y in range(3, 26, 4):
        sheet.text("DRAWN 23", (80, y), 1.5)
    scan = find_ink(Page("a.png", 1, plot(sheet), 300))
    assert scan.char_height / scan.pixels_per_mm == pytest.approx(3.7, abs=0.25)


def test_bands_leave_no_seams(monkeypatch):
    grey = scanned(plotted(200), "faded")
    whole = Inked(grey, 200).scan
    monkeypatch.setattr(bands, "BAND_PIXELS", 1)
    monkeypatch.setattr(components, "BAND_PIXELS", 1)
    banded = Inked(grey, 200).scan
    assert np.array_equal(banded.darkness, whole.darkness) and banded.char_height == whole.char_height


@pytest.mark.parametrize(
    ("dpi", "is_given", "taken", "note"),
    [
        (None, False, 300, "no resolution"),
        (72, False, 300, "72 dpi"),
        (72, True, 72, ""),
        (400, False, 400, ""),
    ],
)
def test_a_resolution_that_cannot_be_true_is_replaced(dpi, is_given, taken, note):
    scan = find_ink(Page("a.png", 1, plotted(), dpi, dpi_is_given=is_given))
    assert scan.pixels_per_mm == pytest.approx(taken / 25.4)
    assert note in "".join(scan.notes) and bool(scan.notes) == bool(note)


def clouds(seed):
    """Blotches of every size, with edges, as in a photograph."""
    rng = np.random.default_rng(seed)
    octaves = (cv2.resize(rng.standard_normal((n, n)), (700, 700)) / n**0.35 for n in (5, 15, 50, 150, 400))
    return cv2.normalize(np.abs(sum(octaves)), None, 0, 400, cv2.NORM_MINMAX).clip(0, 255)


WHITE = np.full((600, 800), 255, np.uint8)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: WHITE, "blank"),
        (lambda: WHITE * 0, "blank"),
        (lambda: scanned(WHITE, "faded"), "blank"),
        (lambda: scanned(WHITE, "bilevel"), "blank"),
        (lambda: lid(scanned(WHITE, "grey")), "blank"),
        (lambda: WHITE[:1, :1], "too small"),
        (lambda: np.random.default_rng(0).integers(0, 256, WHITE.shape), "photograph or noise"),
        (lambda: np.random.default_rng(0).integers(0, 2, WHITE.shape) * 255, "photograph or noise"),
        (lambda: clouds(1), "photograph or noise"),
    ],
)
def test_a_page_without_a_drawing_says_so(make, message):
    with pytest.raises(NoDrawingError, match=rf"a\.png: .*{message}"):
        Inked(make())


def test_a_sheet_that_is_hatched_all_over_is_a_drawing():
    sheet = Sheet(60, 40)
    sheet.hatch([(1, 1), (59, 1), (59, 39), (1, 39)], spacing=1.5, crossed=True)
    scan = find_ink(Page("a.png", 1, plot(sheet), 300.0))
    assert scan.stroke_width / scan.pixels_per_mm == pytest.approx(0.25, abs=0.05)


def test_three_sigma_drops_outliers_until_none_is_left():
    sizes = np.array([28, 30, 32] * 20 + [60, 3000])
    assert components.three_sigma(sizes) == pytest.approx((24.6, 35.4), abs=0.1)


def test_noise_is_parted_from_characters():
    low, high = components.character_sizes(np.array([2, 3, 4] * 300 + [28, 30, 32] * 20 + [900]), 3.0)
    assert 4 < low < 28 and 32 < high < 40


def test_crumbly_pencil_on_a_bilevel_scan_is_mended():
    crumbs = np.random.default_rng(0).random(plotted().shape) < 0.3
    inked = Inked(np.where((plotted() < 128) & ~crumbs, 0, 255))
    assert np.mean(inked.at(*((x, 45) for x in np.arange(21, 69, 0.05))) >= EDGE) > 0.98
    assert np.mean(inked.at(*((x, 30) for x in np.arange(16, 94, 0.05))) >= EDGE) > 0.98


def white(rows=600, columns=800):
    return np.full((rows, columns), 255, np.uint8)


SPARSE = {
    "silhouette": lambda: cv2.circle(
        cv2.rectangle(white(), (99, 99), (650, 480), 0, -1), (300, 300), 60, 255, -1
    ),
    "large grey fill": lambda: cv2.circle(plotted() // 2 + 100, (650, 480), 260, 100, -1),
    "one short line": lambda: cv2.line(white(2400, 3400), (200, 703), (280, 703), 0, 2),
    "frame at the very edge": lambda: cv2.circle(
        cv2.rectangle(white(), (0, 0), (799, 599), 0, 6), (400, 300), 99, 0, 3
    ),
}


@pytest.mark.parametrize("name", SPARSE)
def test_unusual_drawings_keep_their_ink(name):
    grey = SPARSE[name]()
    scan = find_ink(Page("a.png", 1, grey, 300))
    area = np.sum(scan.darkness >= EDGE) / np.linalg.det(scan.input_to_image)
    assert area == pytest.approx(np.sum(grey < 164), rel=0.08)


def test_ink_shows_through_glare():
    rows, columns = np.indices(plotted().shape)
    glare = 0.45 * np.exp(-(np.hypot(rows - 450, columns - 500) ** 2) / 2 / 150**2)
    Inked(lit(170, 30) * (1 - glare) + 255 * glare).check()


def test_a_speckled_one_bit_scan_has_the_same_pen_when_saved_as_a_jpeg():
    bilevel = scanned(plotted(), "bilevel", 1).copy()
    bilevel[np.random.default_rng(0).random(bilevel.shape) < 0.01] = 0
    jpeg = cv2.imdecode(
        cv2.imencode(".jpg", bilevel, [cv2.IMWRITE_JPEG_QUALITY, 90])[1], cv2.IMREAD_GRAYSCALE
    )
    one, other = (find_ink(Page("a", 1, grey, 300)) for grey in (bilevel, jpeg))
    assert other.darkness.shape == one.darkness.shape
    assert other.stroke_width == pytest.approx(one.stroke_width, rel=0.05)


def test_a_dim_photograph_pasted_on_a_white_page_is_paper_and_no_fill():
    photo = (plotted() * 0.4).astype(np.uint8)
    scan = find_ink(Page("a", 1, np.pad(photo, 300, constant_values=255), 300))
    assert np.mean(scan.darkness >= EDGE) < 0.04


@pytest.mark.parametrize("seed", [0, 1])
def test_a_mottled_fill_is_not_taken_for_grey_paper_with_writing_on_it(seed):
    grey, blotches = np.full((900, 1200), 200, np.uint8), np.random.default_rng(seed).normal(60, 20, (3, 20))
    grey[300:340, 300:600] = cv2.resize(blotches, (300, 40), interpolation=cv2.INTER_CUBIC).clip(0)
    assert fine_level(grey, coarse_level(grey), 2.6, 160).min() == 200


def test_a_fill_in_the_shade_has_no_halo():
    grey = plotted() * np.linspace(1, 0.6, plotted().shape[1])
    inked = Inked(0.6 * grey + 0.4 * grey.max(axis=0))
    assert inked.at((83, 45)) > EDGE
    assert inked.at(*((x, 45) for x in np.arange(88.3, 91, 0.1))).max() < 40


def test_a_page_of_black_and_white_is_kept_in_bits():
    grey = np.where(plotted() < 128, 0, 255).astype(np.uint8)
    packed = Page("a.png", 1, grey, 300).packed()
    assert packed.pixels.packed.nbytes < grey.nbytes / 7 and np.array_equal(packed.grey, grey)
    assert Page("a.png", 1, plotted(), 300).packed().grey is plotted()


def test_faint_pencil_on_a_dark_lid_is_no_light_part():
    assert not is_negative(np.pad(lit(236, 195).astype(np.uint8), 80, constant_values=20))
