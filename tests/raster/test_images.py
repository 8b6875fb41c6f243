import struct
import sys
import zlib

import numpy as np
import pytest
from PIL import Image, ImageOps, TiffImagePlugin

from cadconv.errors import InputError, LimitError
from cadconv.raster import read_page, select_pages

INK = np.zeros((48, 64), bool)
INK[8:40, 8:16] = INK[8:16, 8:48] = True
"""An angle, which no turn or mirror leaves as it is."""
PIXELS = np.where(INK, 0, 255).astype(np.uint8)
GREY = Image.fromarray(PIXELS)


def clear_palette():
    image = Image.fromarray(INK.astype(np.uint8)).convert("P")
    image.putpalette([0, 0, 0, 0, 0, 0])
    image.info["transparency"] = 0
    return image


FORMS = {
    "bilevel.png": (GREY.convert("1"), {}),
    "palette.png": (ImageOps.colorize(GREY, "navy", "ivory").quantize(4), {}),
    "clear-palette.png": (clear_palette(), {}),
    "sixteen.png": (Image.fromarray(PIXELS.astype(np.uint16) * 257), {}),
    "twelve.tif": (Image.fromarray(PIXELS.astype(np.uint16) * 16), {}),
    "sixteen-white-is-zero.tif": (Image.fromarray(INK.astype(np.uint16) * 65535), {"tiffinfo": {262: 0}}),
    "float.tif": (Image.fromarray(PIXELS.astype(np.float32) / 255), {}),
    "clear.png": (Image.merge("LA", [Image.new("L", GREY.size), ImageOps.invert(GREY)]), {}),
    "group4.tif": (GREY.convert("1"), {"compression": "group4"}),
    "white-is-zero.tif": (GREY.convert("1"), {"compression": "group3", "tiffinfo": {262: 0}}),
    "big.tif": (GREY, {"big_tiff": True}),
    "cmyk.jpg": (GREY.convert("CMYK"), {}),
    "cmyk.tif": (GREY.convert("CMYK"), {}),
    "yellow.png": (ImageOps.colorize(GREY, (250, 230, 0), "white"), {}),
    "bitmap.bmp": (GREY.convert("1"), {}),
    "jpeg-named.pdf": (GREY, {"format": "JPEG"}),
    "größe 图纸 (1).v2": (GREY, {"format": "PNG"}),
}


@pytest.mark.parametrize("name", FORMS)
def test_every_form_gives_dark_ink_on_light_paper(tmp_path, name):
    image, options = FORMS[name]
    image.save(tmp_path / name, **options)
    grey = read_page(tmp_path / name).grey
    assert grey.dtype == np.uint8
    assert np.array_equal(grey < 180, INK)


@pytest.mark.parametrize("name", ["a.tif", "a.jpg", "a.png"])
@pytest.mark.parametrize("orientation", range(1, 9))
def test_an_orientation_tag_is_obeyed(tmp_path, name, orientation):
    turn = Image.Transpose
    undo = [None, turn.FLIP_LEFT_RIGHT, turn.ROTATE_180, turn.FLIP_TOP_BOTTOM, turn.TRANSPOSE, turn.ROTATE_90]
    stored = [*undo, turn.TRANSVERSE, turn.ROTATE_270][orientation - 1]
    tags = Image.Exif()
    tags[274] = orientation
    (GREY if stored is None else GREY.transpose(stored)).save(tmp_path / name, exif=tags)
    assert np.array_equal(read_page(tmp_path / name).grey < 128, INK)


def test_oblong_pixels_are_made_square(tmp_path):
    Image.fromarray(PIXELS[::2]).save(tmp_path / "fax.tif", dpi=(200, 100))
    page = read_page(tmp_path / "fax.tif")
    assert page.dpi == 200 and np.array_equal(page.input_to_grey, np.diag([1, 2, 1]))
    assert np.mean((page.grey < 128) != INK) < 0.002


@pytest.mark.parametrize(
    ("name", "options", "dpi"),
    [
        ("a.png", {"dpi": (300, 300)}, 300),
        ("a.tif", {"resolution": 400 / 2.54, "resolution_unit": 3}, 400),
        ("a.png", {}, None),
        ("a.tif", {}, None),
        ("a.jpg", {}, None),
        ("a.tif", {"dpi": (1, 1)}, None),
        ("a.png", {"dpi": (3000, 10)}, None),
    ],
)
def test_resolution(tmp_path, name, options, dpi):
    GREY.save(tmp_path / name, **options)
    assert read_page(tmp_path / name).dpi == dpi


def test_a_thumbnail_is_not_a_page(tmp_path):
    with TiffImagePlugin.AppendingTiffWriter(tmp_path / "a.tif", new=True) as file:
        for image, is_reduced in (GREY, 0), (GREY.reduce(4), 1), (GREY.reduce(2), 0):
            image.save(file, "TIFF", tiffinfo={254: is_reduced})
            file.newFrame()
    assert select_pages(tmp_path / "a.tif") == [1, 2]
    assert read_page(tmp_path / "a.tif", 2).grey.shape == (24, 32)


@pytest.mark.parametrize(
    ("name", "options"),
    [("a.png", {}), ("a.jpg", {}), ("a.bmp", {}), ("a.tif", {}), ("a.tif", {"compression": "tiff_lzw"})],
)
@pytest.mark.parametrize("share", [0.01, 0.6])
def test_a_file_cut_short_is_refused_without_other_output(tmp_path, capfd, name, options, share):
    path = tmp_path / name
    Image.fromarray(np.random.default_rng(0).integers(0, 256, (90, 90), np.uint8)).save(path, **options)
    path.write_bytes(path.read_bytes()[: int(share * path.stat().st_size)])
    with pytest.raises(InputError, match=f"{name}: the image is damaged or cut short"):
        read_page(path)
    assert capfd.readouterr().err == ""


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (b"<html>404</html>", "not an image"),
        (b"%!PS-Adobe-3.0 EPSF-3.0\n", "not an image"),
    ],
)
def test_what_is_no_image_is_refused(tmp_path, content, message):
    (tmp_path / "a.tif").write_bytes(content)
    with pytest.raises(InputError, match=rf"a\.tif: .*{message}"):
        read_page(tmp_path / "a.tif")


def test_an_oversized_image_is_refused_by_its_header(tmp_path):
    path, pillow_limit = tmp_path / "a.png", Image.MAX_IMAGE_PIXELS
    GREY.save(path)
    data = path.read_bytes()
    header = b"IHDR" + struct.pack(">II", 30_000, 30_000) + data[24:29]
    path.write_bytes(data[:12] + header + struct.pack(">I", zlib.crc32(header)) + data[33:])
    with pytest.raises(LimitError, match="30000 x 30000 pixels"):
        read_page(path)
    assert pillow_limit == Image.MAX_IMAGE_PIXELS


@pytest.mark.parametrize(
    "array",
    [PIXELS, ~INK, PIXELS / 255, PIXELS.astype(np.uint16) * 257, np.dstack([PIXELS] * 3), PIXELS[..., None]],
)
def test_arrays(array):
    assert np.array_equal(read_page(array).grey, PIXELS)


@pytest.mark.parametrize("array", [np.zeros(5), np.zeros((0, 4)), np.zeros((4, 4, 2)), np.array([["a"]])])
def test_an_array_that_is_no_image_is_refused(array):
    with pytest.raises(InputError, match="is not an image"):
        read_page(array)


@pytest.mark.skipif(sys.platform == "win32", reason="libtiff cannot be reached")
def test_damage_that_the_fax_decoder_passes_over_is_noted(tmp_path, capfd):
    path = tmp_path / "a.tif"
    Image.fromarray(np.tile(~INK, (6, 6))).save(path, compression="group4")
    assert read_page(path).notes == ()
    data = path.read_bytes()
    path.write_bytes(data[:100] + b"\x02\x03\x02\x03" + data[104:])
    assert "damaged" in read_page(path).notes[0]
    assert capfd.readouterr().err == ""


def test_a_book_cut_short_does_not_pass_for_a_shorter_one(tmp_path):
    path = tmp_path / "a.tif"
    GREY.save(path, compression="tiff_lzw", save_all=True, append_images=[GREY, GREY])
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 2 // 3 + 8])
    with pytest.raises(InputError, match="cut short"):
        select_pages(path)
