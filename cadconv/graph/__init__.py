"""What touches, what is near, who owns it."""

from cadconv.graph.primitive_graph import Owner, PrimitiveGraph

__all__ = ["Owner", "PrimitiveGraph"]
