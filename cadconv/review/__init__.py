"""The local page on which a person checks and corrects a conversion."""

from cadconv.review.server import serve

__all__ = ["serve"]
