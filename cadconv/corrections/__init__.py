"""What a person put right on the review page, kept beside the scan and applied by every later conversion."""

from cadconv.corrections.file import Correction, load_page, path_for, store

__all__ = ["Correction", "load_page", "path_for", "store"]
