"""Make the geometry measure what its dimensions say."""

from cadconv.solve.exact import moves, solve

__all__ = ["moves", "solve"]
