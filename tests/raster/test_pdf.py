import zlib

import numpy as np
import pytest
from PIL import Image

from cadconv.errors import InputError, LimitError
from cadconv.raster import page_pixels, read_page, select_pages

SCAN = np.where(np.random.default_rng(1).random((203, 311)) < 0.1, 0, 255).astype(np.uint8)
POINT = 72 / 300
WIDTH, HEIGHT = SCAN.shape[1] * POINT, SCAN.shape[0] * POINT
WHOLE = f"q {WIDTH} 0 0 {HEIGHT} 0 0 cm /I0 Do Q"


def stream(entries, data):
    return f"<<{entries} /Length {len(data)}>>\nstream\n".encode() + data + b"\nendstream"


def image(pixels, shape=None):
    rows, columns = shape or pixels.shape
    entries = f"/Subtype/Image /Width {columns} /Height {rows} /ColorSpace/DeviceGray /BitsPerComponent 8"
    return stream(entries + " /Filter/FlateDecode", zlib.compress(pixels.tobytes()))


def write_pdf(path, content, objects=(), size=(WIDTH, HEIGHT), page="", trailer=""):
    """One page, on which `objects` are known as /I0, /I1 and so on."""
    names = " ".join(f"/I{i} {i + 5} 0 R" for i in range(len(objects)))
    font = "/Font<</F<</Type/Font /Subtype/Type1 /BaseFont/Helvetica>>>>"
    parts = [
        b"<</Type/Catalog /Pages 2 0 R>>",
        b"<</Type/Pages /Kids[3 0 R] /Count 1>>",
        f"<</Type/Page /Parent 2 0 R /MediaBox[0 0 {size[0]} {size[1]}] {page} /Contents 4 0 R"
        f" /Resources<</XObject<<{names}>> {font}>> >>".encode(),
        stream("", content.encode()),
        *objects,
    ]
    body = b"".join(b"%d 0 obj\n%s\nendobj\n" % numbered for numbered in enumerate(parts, 1))
    path.write_bytes(b"%PDF-1.4\n" + body + f"trailer\n<</Root 1 0 R {trailer}>>\n%%EOF\n".encode())
    return path


@pytest.mark.parametrize("dpi", [200, 300, 400])
def test_a_ccitt_scan_comes_back_pixel_for_pixel(tmp_path, dpi):
    bilevel = Image.fromarray(SCAN).convert("1")
    bilevel.save(tmp_path / "a.pdf", resolution=dpi, save_all=True, append_images=[bilevel.rotate(180)])
    assert select_pages(tmp_path / "a.pdf") == [1, 2]
    page = read_page(tmp_path / "a.pdf", 2)
    assert page.dpi == pytest.approx(dpi, rel=1e-4) and page_pixels(tmp_path / "a.pdf", 2) == SCAN.size
    assert np.array_equal(page.grey, SCAN[::-1, ::-1])


def test_tiles_are_joined_without_seams(tmp_path):
    tiles, content = [], ""
    for top in range(0, SCAN.shape[0], 29):
        for left in 0, 160:
            tile = SCAN[top : top + 29, left : left + 160]
            rows, columns = np.multiply(tile.shape, POINT)
            place = f"{columns:.4f} 0 0 {rows:.4f} {left * POINT:.4f} {HEIGHT - top * POINT - rows:.4f}"
            content += f"q {place} cm /I{len(tiles)} Do Q\n"
            tiles.append(image(tile))
    assert np.array_equal(read_page(write_pdf(tmp_path / "a.pdf", content, tiles)).grey, SCAN)


def test_a_rotated_page_is_turned(tmp_path):
    path = write_pdf(tmp_path / "a.pdf", WHOLE, [image(SCAN)], page="/Rotate 90")
    assert np.array_equal(read_page(path).grey, np.rot90(SCAN, -1))


def test_a_hidden_ocr_layer_stays_hidden(tmp_path):
    path = write_pdf(tmp_path / "a.pdf", WHOLE + " BT 3 Tr /F 20 Tf 5 5 Td (HIDDEN) Tj ET", [image(SCAN)])
    assert np.array_equal(read_page(path).grey, SCAN)


def test_a_scan_inside_a_scaled_form_keeps_its_resolution(tmp_path):
    entries = f"/Subtype/Form /BBox[0 0 {WIDTH} {HEIGHT}] /Resources<</XObject<</I0 5 0 R>>>>"
    objects = [image(SCAN), stream(entries, WHOLE.encode())]
    page = read_page(write_pdf(tmp_path / "a.pdf", "2 0 0 2 0 0 cm /I1 Do", objects, (2 * WIDTH, 2 * HEIGHT)))
    assert page.dpi == pytest.approx(150) and np.array_equal(page.grey, SCAN)


def test_a_vector_page_is_drawn_finely_whatever_its_logo(tmp_path):
    content = "0.72 w 18 36 m 126 36 l S q 9 0 0 9 0 0 cm /I0 Do Q"
    page = read_page(write_pdf(tmp_path / "a.pdf", content, [image(SCAN[:4, :4])], (144, 72)))
    assert page.dpi == 400 and page.grey.shape == (400, 800)
    assert np.flatnonzero(page.grey[:, 400] < 128).tolist() == [198, 199, 200, 201]


def test_a_locked_pdf_says_so(tmp_path):
    lock = f"/Encrypt<</Filter/Standard /V 1 /R 2 /P -4 /O<{'11' * 32}> /U<{'22' * 32}>>> /ID[<00><00>]"
    with pytest.raises(InputError, match=r"a\.pdf: the PDF is password-protected"):
        read_page(write_pdf(tmp_path / "a.pdf", "", trailer=lock))


def test_a_broken_pdf_says_so(tmp_path):
    (tmp_path / "a.png").write_text("%PDF-1.4\n")
    with pytest.raises(InputError, match=r"a\.png: the PDF is damaged"):
        select_pages(tmp_path / "a.png")


def test_an_oversized_scan_is_refused_by_its_header(tmp_path):
    with pytest.raises(LimitError, match="40000 x 40000"):
        read_page(write_pdf(tmp_path / "a.pdf", WHOLE, [image(SCAN, (40_000, 40_000))]))
