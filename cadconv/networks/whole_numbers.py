"""PP-OCR with its wide layers in whole numbers, in which it takes half the time.

The weights are rounded here, and each row's own values as it runs. Rounding shifts a layer's mean result, and
its biases take that back: else one in eighty of the rows that it reads right would be lost. That is why
`onnxruntime.quantization`, which leaves them as they are, is not used.
"""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

import cv2
import numpy as np
import onnx
from onnx import NodeProto, numpy_helper
from onnx.helper import make_empty_tensor_value_info, make_graph, make_node, make_opsetid

from cadconv.core.plane import Array
from cadconv.networks.crop import GENERAL_ROWS, as_colour
from cadconv.networks.runtime import session_of

MIXER = ["Conv", "Add", "Div", "Erf", "Add", "Mul", "Mul", "Conv", "Add"]
"""Two layers that mix the channels of each cell, with GELU between them."""
SAMPLES = "THE QUICK BROWN FOX", "jumps over a lazy dog", "0.123", "4-567", "89"
"""They show the means, which depend little on what a row says, or in which hand."""
LARGEST = 127
"""Of a rounded weight."""
CHANNELS_LAST, CHANNELS_FIRST = [0, 2, 3, 1], [0, 3, 1, 2]
RUNTIME = "com.microsoft"
"""The domain of onnxruntime's own operators."""


def in_whole_numbers(path: Path) -> bytes:
    """The model in this file, in ONNX form again."""
    model = onnx.load(path)
    *nodes, product, biases, softmax = _without_copies(model.graph.node)
    kinds = [node.op_type for node in nodes]
    mixers = [span for n in range(len(nodes)) if kinds[span := slice(n, n + len(MIXER))] == MIXER]
    wide = [product, *(node for span in mixers for node in nodes[span] if node.op_type == "Conv")]
    rounding = _Rounding(model, wide)
    for span in reversed(mixers):
        nodes[span] = rounding.mixer(nodes[span])
    nodes += rounding.head(product, biases), softmax
    needed = {name for node in nodes for name in node.input}
    tensors = [
        numpy_helper.from_array(value, name) for name, value in rounding.stored.items() if name in needed
    ]
    model.graph.CopyFrom(make_graph(nodes, model.graph.name, model.graph.input, model.graph.output, tensors))
    model.opset_import.append(make_opsetid(RUNTIME, 1))
    return bytes(model.SerializeToString())


def rounded(weights: Array, means: Array) -> tuple[Array, Array, Array]:
    """Whole numbers, the step of each column, and what its result then lacks for an input of these means.

    Older processors add the products of two rows in 16 bits, so in each such pair the weights of one sign
    must fit a byte together.
    """
    pairs = weights.reshape(-1, 2, weights.shape[1])
    reach = np.maximum(np.abs(pairs).max(axis=1), np.abs(pairs.sum(axis=1))).max(axis=0)
    steps = reach / LARGEST + np.finfo(np.float32).tiny
    whole = np.rint(weights / steps).astype(np.int8)
    lost = means[:, None] * (weights - whole * steps)
    return whole, steps, lost.sum(axis=0)  # with `@`, the last bits could depend on the number of threads


def _without_copies(nodes: Sequence[NodeProto]) -> list[NodeProto]:
    """The exporter has put an Identity between most steps."""
    source: dict[str, str] = {}
    for node in nodes:
        node.input[:] = [source.get(name, name) for name in node.input]
        if node.op_type == "Identity":
            source[node.output[0]] = node.input[0]
    return [node for node in nodes if node.op_type != "Identity"]


class _Rounding:
    """Makes the steps that stand for the `wide` layers, and adds their weights to those `stored`."""

    def __init__(self, model: onnx.ModelProto, wide: Sequence[NodeProto]) -> None:
        self.stored = {each.name: numpy_helper.to_array(each) for each in model.graph.initializer}
        self._means = _mean_inputs(model, wide)

    def mixer(self, nodes: Sequence[NodeProto]) -> list[NodeProto]:
        cells, spread, bent, mixed = (f"{nodes[0].name}/{step}" for step in range(4))
        first, second = (self.stored[nodes[n].input[1]].squeeze(axis=(2, 3)).T for n in (0, -2))
        return [
            make_node("Transpose", nodes[0].input[:1], [cells], perm=CHANNELS_LAST),
            self._layer(nodes[0], nodes[1], first, cells, spread),
            make_node("Gelu", [spread], [bent], domain=RUNTIME),
            self._layer(nodes[-2], nodes[-1], second, bent, mixed),
            make_node("Transpose", [mixed], nodes[-1].output, perm=CHANNELS_FIRST),
        ]

    def head(self, product: NodeProto, biases: NodeProto) -> NodeProto:
        """What all characters have in common changes no probability, and would make the steps coarser."""
        weights = self.stored[product.input[1]]
        centred = weights - weights.mean(axis=1, keepdims=True)
        return self._layer(product, biases, centred, product.input[0], biases.output[0])

    def _layer(
        self, product: NodeProto, biases: NodeProto, weights: Array, source: str, target: str
    ) -> NodeProto:
        whole, steps, shift = rounded(weights, self._means[product.input[0]])
        values = {
            f"{target}/weights": whole,
            f"{target}/steps": steps,
            f"{target}/zero": np.array(0, np.int8),
            f"{target}/biases": self.stored[biases.input[1]].ravel() + shift,
        }
        self.stored |= values
        return make_node("DynamicQuantizeMatMul", [source, *values], [target], domain=RUNTIME)


def _mean_inputs(model: onnx.ModelProto, layers: Sequence[NodeProto]) -> dict[str, Array]:
    """Of each channel, by the input's name."""
    names, probe = [layer.input[0] for layer in layers], onnx.ModelProto()
    probe.CopyFrom(model)
    probe.graph.output.extend(map(make_empty_tensor_value_info, names))
    session = session_of(probe.SerializeToString())
    rows = [session.run(names, {model.graph.input[0].name: _lettered(string)}) for string in SAMPLES]
    means = {}
    for layer, inputs in zip(layers, zip(*rows, strict=True), strict=True):
        cells = [np.moveaxis(each, 1, -1) if layer.op_type == "Conv" else each for each in inputs]
        means[layer.input[0]] = np.vstack([each.reshape(-1, each.shape[-1]) for each in cells]).mean(axis=0)
    return means


def _lettered(string: str) -> Array:
    darkness = np.zeros((GENERAL_ROWS, 17 * len(string) + 8), np.uint8)
    cv2.putText(darkness, string, (8, 36), cv2.FONT_HERSHEY_SIMPLEX, 0.95, (255,), 2, cv2.LINE_AA)
    return as_colour(darkness)
