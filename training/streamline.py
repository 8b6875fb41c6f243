"""Two steps that onnxruntime takes a byte at a time, rewritten to give the same numbers sooner.

It keeps whole numbers with their channels last, and drops the transpositions that say so here.
"""

from __future__ import annotations

from collections.abc import Iterator
from copy import deepcopy

import numpy as np
import onnx
from onnx import NodeProto, numpy_helper
from onnx.helper import make_node

from cadconv.core.plane import Array
from cadconv.networks.whole_numbers import CHANNELS_FIRST, CHANNELS_LAST

ABREAST = 4
"""The first layer takes so many pixels side by side for the channels of one, and gives two cells for them."""
WEIGHT, PER_FILTER = 3, (4, 5, 8)
"""Among the inputs of a QLinearConv."""


def streamlined(model: onnx.ModelProto) -> onnx.ModelProto:
    """Of a quantised network. The width of its input must then be a multiple of `ABREAST`."""
    model = deepcopy(model)
    graph, nodes = model.graph, list[NodeProto]()
    doubled = {node.output[0]: node.input[0] for node in graph.node if node.op_type == "Resize"}
    for node in graph.node:
        if is_stem(node):
            nodes += _stem(node, graph)
        elif node.op_type == "QLinearAdd" and node.input[0] in doubled:
            nodes += _sum_with_doubled(node, doubled[node.input[0]])
        elif node.op_type != "Resize":
            nodes.append(deepcopy(node))
    needed = {name for node in nodes for name in node.input}
    graph.ClearField("node")
    graph.ClearField("value_info")
    graph.node.extend(node for node in nodes if node.op_type != "Constant" or node.output[0] in needed)
    return model


def is_stem(node: NodeProto) -> bool:
    """Whether it is the first layer: square filters of an even size, in steps of two."""
    return bool(node.op_type == "QLinearConv" and node.name.startswith("/stem"))


def plain_stem(spread: Array, biases: Array) -> list[Array]:
    """The first layer's filters and biases as they were trained, whether or not they are streamlined."""
    if spread.shape[1] != ABREAST:
        return [spread, biases]
    count, size = len(spread) // 2, spread.shape[2]
    rows, start = spread[:count].transpose(0, 2, 3, 1).reshape(count, 1, size, -1), ABREAST - size // 2 + 1
    return [rows[..., start : start + size], biases[:count]]


def _stem(node: NodeProto, graph: onnx.GraphProto) -> Iterator[NodeProto]:
    stored = {each.name: each for each in graph.initializer}
    filters = numpy_helper.to_array(stored[node.input[WEIGHT]])
    count, size = len(filters), filters.shape[2]
    spread, border = np.zeros((2, count, size, 3 * ABREAST), filters.dtype), size // 2 - 1
    for cell in range(2):
        spread[cell, :, :, ABREAST - border + 2 * cell :][..., :size] = filters[:, 0]
    values = {n: np.tile(numpy_helper.to_array(stored[node.input[n]]), 2) for n in PER_FILTER}
    values[WEIGHT] = spread.reshape(2 * count, size, 3, ABREAST).transpose(0, 3, 1, 2)
    for n, value in values.items():
        stored[node.input[n]].CopyFrom(numpy_helper.from_array(value, node.input[n]))
    image, fours, pixels, twos, said, cells = (f"{node.name}/{step}" for step in range(6))
    yield make_node("Transpose", node.input[:1], [image], perm=[0, 2, 1, 3])
    yield from _reshaped(image, fours, [0, 0, -1, ABREAST])
    yield make_node("Transpose", [fours], [pixels], perm=CHANNELS_FIRST)
    inputs, pads = [pixels, *node.input[1:]], [border, 1, border, 1]
    yield make_node(
        node.op_type, inputs, [twos], node.name, kernel_shape=[size, 3], pads=pads, strides=[2, 1]
    )
    yield make_node("Transpose", [twos], [said], perm=CHANNELS_LAST)
    yield from _reshaped(said, cells, [0, 0, -1, count])
    yield make_node("Transpose", [cells], node.output, perm=CHANNELS_FIRST)


def _sum_with_doubled(add: NodeProto, half: str) -> Iterator[NodeProto]:
    """Each cell of the `half` is repeated, and each of its rows then added to two rows of the other."""
    small, wide, rows, large, twice, pairs, summed, shaped = (f"{add.name}/{step}" for step in range(8))
    yield make_node("Transpose", [half], [small], perm=CHANNELS_LAST)
    yield make_node("Concat", [small, small], [wide], axis=3)
    yield from _reshaped(wide, rows, [0, 0, 1, -1])
    yield make_node("Transpose", [add.input[3]], [large], perm=CHANNELS_LAST)
    for name in rows, large:
        yield make_node("Shape", [name], [f"{name}/size"])
    yield make_node("Constant", [], [twice], value_ints=[1, 1, 2, 1])
    yield make_node("Mul", [f"{rows}/size", twice], [f"{pairs}/size"])
    yield make_node("Reshape", [large, f"{pairs}/size"], [pairs])
    yield make_node(add.op_type, [rows, *add.input[1:3], pairs, *add.input[4:]], [summed], domain=add.domain)
    yield make_node("Reshape", [summed, f"{large}/size"], [shaped])
    yield make_node("Transpose", [shaped], add.output, perm=CHANNELS_FIRST)


def _reshaped(source: str, target: str, shape: list[int]) -> Iterator[NodeProto]:
    """A 0 keeps that side as it is."""
    yield make_node("Constant", [], [f"{target}/shape"], value_ints=shape)
    yield make_node("Reshape", [source, f"{target}/shape"], [target])
