"""Square up what no recogniser has claimed, and make it measure what its dimensions say."""

from cadconv.solve.anchoring import anchored
from cadconv.solve.exact import moves, solve
from cadconv.solve.square import square_up
from cadconv.solve.tidying import tidied

__all__ = ["anchored", "moves", "solve", "square_up", "tidied"]
