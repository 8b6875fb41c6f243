"""Networks are exported in whole numbers, which take less than half the time and a quarter of the space."""

from __future__ import annotations

import logging
from collections.abc import Iterable
from itertools import takewhile
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import onnx
from onnxruntime import quantization

from cadconv.core.plane import Array
from training.streamline import is_stem, plain_stem

WEIGHTS = {"per_channel": True, "reduce_range": True, "weight_type": quantization.QuantType.QInt8}
"""With seven bits, sums cannot overflow on a processor that lacks the instructions for eight."""


class _Pictures(quantization.CalibrationDataReader):  # type: ignore[misc]
    def __init__(self, pictures: Iterable[Array]) -> None:
        self._pictures = iter(pictures)

    def get_next(self) -> dict[str, Array] | None:
        return next(({"darkness": picture} for picture in self._pictures), None)


def quantised(model: onnx.ModelProto, pictures: Iterable[Array]) -> onnx.ModelProto:
    """The `pictures` show each layer's range. The head stays in floating point."""
    convolutional = takewhile(
        lambda node: node.op_type != "LSTM" and not node.name.startswith("/head"), model.graph.node
    )
    names = [node.name for node in convolutional if node.op_type in ("Conv", "Relu", "Add", "Resize")]
    logging.disable(logging.WARNING)  # it advises fusing layers, which the export has done
    with TemporaryDirectory() as folder:
        first, second = Path(folder, "first.onnx"), Path(folder, "second.onnx")
        quantization.quantize_static(
            model,
            first,
            _Pictures(pictures),
            quantization.QuantFormat.QOperator,
            activation_type=quantization.QuantType.QUInt8,
            nodes_to_quantize=names,
            **WEIGHTS,
        )
        quantization.quantize_dynamic(first, second, ["LSTM"], **WEIGHTS)
        logging.disable(logging.NOTSET)
        return onnx.load(second)


def weights_in(graph: onnx.GraphProto) -> dict[str, list[Array]]:
    """Those of each node, by the name and in the form that they had before it was quantised."""
    stored = {each.name: onnx.numpy_helper.to_array(each) for each in graph.initializer}
    found = {}
    for node in graph.node:
        inputs = [stored[name] for name in node.input if name in stored]
        if node.op_type == "QLinearConv":
            step, _, weight, steps, *_, bias = inputs
            inputs = [weight * steps[:, None, None, None], bias * step * steps]
            if is_stem(node):
                inputs = plain_stem(*inputs)
        elif node.op_type == "DynamicQuantizeLSTM":
            weight, recurrent, bias, steps, _, recurrent_steps, _ = inputs
            inputs = [weight.mT * steps[..., None], recurrent.mT * recurrent_steps[..., None], bias]
        found[node.name.removesuffix("_quant")] = [np.array(each, np.float32) for each in inputs]
    return found
