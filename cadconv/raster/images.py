"""Decode PNG, JPEG, TIFF, BMP and a few rarer image files to upright grey with square pixels."""

from __future__ import annotations

import math
import struct
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import cv2
import numpy as np
from PIL import Image, UnidentifiedImageError
from PIL.ImageFile import ImageFile
from PIL.TiffImagePlugin import TiffImageFile

from cadconv.core.plane import Array
from cadconv.core.scan import Page
from cadconv.errors import InputError
from cadconv.raster import libtiff
from cadconv.raster.limits import check_size

FORMATS = ("PNG", "JPEG", "TIFF", "BMP", "GIF", "WEBP", "JPEG2000", "PPM")
"""Pillow knows more, some of which it hands to other programs."""
DECODED_AT_ONCE = 1 << 22
"""Bytes of the file. After each such piece the decoder has to wait for any thread that runs Python."""
SIGNATURES = (b"\x89PNG", b"\xff\xd8", b"II*\0", b"MM\0*", b"II+\0", b"MM\0+", b"BM", b"GIF8", b"RIFF")
SUBFILE_TYPE, OLD_SUBFILE_TYPE, PHOTOMETRIC, ORIENTATION = 254, 255, 262, 274
X_RESOLUTION, Y_RESOLUTION, RESOLUTION_UNIT = 282, 283, 296
INCH, CENTIMETRE = 2, 3
BAND_PIXELS = 4_000_000
"""Conversions that need several bytes a pixel take this much of the image at a time."""
MOST_PIXEL_ASPECT = 4.5
"""The coarsest fax mode is near 4. Tags that claim more are false."""
DAMAGED = "some of the image's data is damaged, so part of the drawing may be missing or garbled"

# For each orientation tag: whether to transpose, and then whether to mirror x and y.
_TURNS = {2: (0, 1, 0), 3: (0, 1, 1), 4: (0, 0, 1), 5: (1, 0, 0), 6: (1, 1, 0), 7: (1, 1, 1), 8: (1, 0, 1)}
_DECODING_ERRORS = (OSError, ValueError, SyntaxError, EOFError, TypeError, LookupError, struct.error)


def count_pages(path: Path, enough: int) -> int:
    """The number of pages, or `enough` where there are more."""
    with _opened(path) as image:
        return len(_page_frames(image, enough))


def count_pixels(path: Path, number: int) -> int:
    """The size of a page, without decoding it."""
    with _opened(path) as image:
        image.seek(_page_frames(image, number)[-1])
        return image.width * image.height


def read(path: Path, number: int) -> Page:
    """Decode one page of an image file."""
    with _opened(path) as image, libtiff.complaints() as complaints:
        image.seek(_page_frames(image, number)[-1])
        check_size(str(path), *image.size)
        resolution = _resolution(image)
        orientation = _orientation(image)
        grey = _grey(image)
        if orientation in _TURNS and image.format != "TIFF":  # Pillow turns a TIFF as it loads it
            grey = _upright(grey, orientation)
    is_damaged = any(b"Decode" in function for function in complaints)
    page = Page(str(path), number, grey, None, notes=(DAMAGED,) if is_damaged else ())
    if resolution is None:
        return page
    across, down, is_in_inches = resolution
    page = _with_square_pixels(
        page, *((down, across) if _TURNS.get(orientation, (0,))[0] else (across, down))
    )
    return page if is_in_inches else replace(page, dpi=None)


def _with_square_pixels(page: Page, across: float, down: float) -> Page:
    dpi = max(across, down)
    if math.isclose(across, down, rel_tol=1e-3):
        return replace(page, dpi=dpi)
    rows, columns = page.grey.shape
    size = round(columns * dpi / across), round(rows * dpi / down)
    check_size(page.source, *size)
    square = cv2.resize(page.grey, size, interpolation=cv2.INTER_LINEAR)
    return replace(
        page, pixels=square, dpi=dpi, input_to_grey=np.diag([size[0] / columns, size[1] / rows, 1.0])
    )


def from_array(array: Array) -> Page:
    """Takes grey, RGB or RGBA of any real type. True and high values are light."""
    name, array = "the array", np.asarray(array)
    if array.ndim == 3 and array.shape[2] == 1:
        array = array[..., 0]
    is_image = array.ndim == 2 or (array.ndim == 3 and array.shape[2] in (3, 4))
    if not is_image or not array.size or array.dtype.kind not in "buif":
        raise InputError(
            f"{name}: shape {array.shape} of {array.dtype} is not an image;"
            " pass numbers as (rows, columns), (rows, columns, 3) or (rows, columns, 4)"
        )
    check_size(name, array.shape[1], array.shape[0])
    if array.dtype != np.uint8:
        array = _eight_bit(array)
    return Page(
        name, 1, np.ascontiguousarray(array) if array.ndim == 2 else _grey(Image.fromarray(array)), None
    )


def grey_of_colour(colour: Array) -> Array:
    """Half lightness and half the darkest channel, so that red or yellow ink is still darker than paper."""
    red, green, blue = cv2.split(colour)
    darkest = cv2.min(cv2.min(red, green), blue)
    return cv2.addWeighted(cv2.cvtColor(colour, cv2.COLOR_RGB2GRAY), 0.5, darkest, 0.5, 0)


@contextmanager
def _opened(path: Path) -> Iterator[Image.Image]:
    """Opens the image without decoding it, and turns every decoder's complaint into an `InputError`."""
    pillow_limit, Image.MAX_IMAGE_PIXELS = Image.MAX_IMAGE_PIXELS, None
    try:
        # Given a path in place of a file, Pillow garbles uncompressed TIFFs that have an orientation tag.
        with warnings.catch_warnings(action="ignore"), path.open("rb") as file:
            known = file.read(4).startswith(SIGNATURES)
            with Image.open(file, formats=FORMATS) as image:
                check_size(str(path), *image.size)
                yield image
    except _DECODING_ERRORS as error:
        if isinstance(error, UnidentifiedImageError) and not known:
            raise InputError(f"{path}: not an image or a PDF; use PNG, JPEG, TIFF, BMP or PDF") from None
        raise InputError(f"{path}: the image is damaged or cut short; copy or scan it again") from error
    finally:
        Image.MAX_IMAGE_PIXELS = pillow_limit


def _page_frames(image: Image.Image, enough: int) -> list[int]:
    """The first frames that are pages. Only a TIFF has several, and its thumbnails and masks are not."""
    frames: list[int] = []
    for frame in range(2 * enough + 8 if image.format == "TIFF" else 0):
        try:
            image.seek(frame)
        except EOFError:
            break
        tags = image.getexif()
        if not tags.get(SUBFILE_TYPE, 0) & 0b101 and tags.get(OLD_SUBFILE_TYPE) != 2:
            frames.append(frame)
        if len(frames) == enough:
            break
    return frames or [0]


def _resolution(image: Image.Image) -> tuple[float, float, bool] | None:
    """Pixels across and down in one unit, and whether that is an inch. Any other gives only their shape."""
    info, inches = image.info, 1.0
    stated: Any
    if isinstance(image, TiffImageFile):  # its `info` keeps what earlier pages said
        tags = image.tag_v2
        stated = tags.get(X_RESOLUTION), tags.get(Y_RESOLUTION, tags.get(X_RESOLUTION))
        inches = {INCH: 1.0, CENTIMETRE: 1 / 2.54}.get(tags.get(RESOLUTION_UNIT, INCH), 0.0)
    elif "dpi" in info:
        stated = info["dpi"]
    else:
        stated, inches = info.get("aspect") or info.get("jfif_density", ()), 0.0
    try:
        across, down = (float(value) / (inches or 1) for value in stated)
    except (TypeError, ValueError, ZeroDivisionError):
        return None
    if not (0 < across < 1e5 and 0 < down < 1e5) or max(across / down, down / across) > MOST_PIXEL_ASPECT:
        return None
    # PNG and BMP store whole pixels a metre, which makes 300 dpi 299.9994.
    across, down = (round(v) if v > 1 and abs(v - round(v)) < 0.03 else v for v in (across, down))
    return float(across), float(down), bool(inches) and min(across, down) > 1


def _orientation(image: Image.Image) -> int:
    value = image.getexif().get(ORIENTATION, 1)
    return value if isinstance(value, int) else 1


def _upright(grey: Array, orientation: int) -> Array:
    transpose, mirror_x, mirror_y = _TURNS[orientation]
    turned = cv2.transpose(grey) if transpose else grey
    return np.ascontiguousarray(turned[:: -1 if mirror_y else 1, :: -1 if mirror_x else 1])


def _grey(image: Image.Image) -> Array:
    if isinstance(image, ImageFile):
        image.decodermaxblock = DECODED_AT_ONCE
    image.load()
    if image.mode.startswith(("I", "F")):
        grey = _eight_bit(np.asarray(image))
        # Pillow turns round the narrower forms of a TIFF in which white is zero, but not these.
        return ~grey if image.format == "TIFF" and image.getexif().get(PHOTOMETRIC) == 0 else grey
    grey = np.empty((image.height, image.width), np.uint8)
    step = max(BAND_PIXELS // image.width, 1)
    for top in range(0, image.height, step):
        band = image.crop((0, top, image.width, min(top + step, image.height)))
        grey[top : top + step] = _grey_band(band)
    return grey


def _grey_band(band: Image.Image) -> Array:
    if band.has_transparency_data:
        band = Image.alpha_composite(Image.new("RGBA", band.size, "white"), band.convert("RGBA"))
    if band.mode in ("1", "L"):
        return np.frombuffer(band.tobytes("raw", "L"), np.uint8).reshape(band.height, band.width)
    if band.mode == "LAB":
        return np.asarray(band.getchannel("L"))
    return grey_of_colour(np.asarray(band.convert("RGB")))


def _eight_bit(values: Array) -> Array:
    """Scales by the lightest value, since scanners put 10, 12 or 14 bits in a 16-bit file."""
    step = max(BAND_PIXELS // values[0].size, 1)
    bands = [slice(top, top + step) for top in range(0, len(values), step)]

    def finite(band: slice) -> Array:
        return np.nan_to_num(values[band].astype(np.float32), posinf=0, neginf=0)

    lightest = max(float(finite(band).max()) for band in bands)
    result = np.empty(values.shape, np.uint8)
    for band in bands:
        result[band] = np.clip(finite(band) * (255 / lightest if lightest > 0 else 0) + 0.5, 0, 255)
    return result
