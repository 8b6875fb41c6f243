"""The bundled recogniser with its dense layers in 8 bits, in which it reads twice as fast.

dense layer   a matrix applied at each place of the picture: a 1x1 convolution, or the final classifier
mixer         two dense layers with a GELU between them; most of the network's work
"""

from __future__ import annotations

from pathlib import Path

import cv2
import numpy as np
import onnx
import onnxruntime
from onnx import NodeProto, helper, numpy_helper

from cadconv.model.plane import Array

MIXER = ["Conv", "Add", "Div", "Erf", "Add", "Mul", "Mul", "Conv", "Add"]
CLASSIFIER = ["MatMul", "Add", "Softmax"]
RUNTIME_OPERATORS = "com.microsoft"
HIGHEST_LEVEL = 63
"""Of a weight. With 127, sums of products overflow on x86 processors that lack VNNI."""
SPECIMEN = "R12.5 M8x1 +0.25 Section A-A, 3/4 EQ (7 holes) 690 kg  WZ#% bdpq YTUNG"


def quantised(source: Path) -> bytes:
    model = onnx.load(source)
    nodes = _without_identities(list(model.graph.node))
    kinds = [node.op_type for node in nodes]
    mixers = [nodes[i : i + len(MIXER)] for i in range(len(nodes)) if kinds[i : i + len(MIXER)] == MIXER]
    layers = _Layers(model, [mixer[k].input[0] for mixer in mixers for k in (0, -2)])
    new = {mixer[-1].output[0]: layers.mixer(*mixer[:2], *mixer[-2:]) for mixer in mixers}
    if kinds[-len(CLASSIFIER) :] == CLASSIFIER:
        product, bias, _ = nodes[-len(CLASSIFIER) :]
        new[bias.output[0]] = [layers.dense(product, bias, product.input[0], bias.output[0])]
    nodes = [each for node in nodes for each in new.get(node.output[0], [node])]

    needed, kept = {model.graph.output[0].name}, []
    for node in reversed(nodes):
        if not needed.isdisjoint(node.output):
            needed.update(node.input)
            kept.append(node)
    tensors = [numpy_helper.from_array(a, name) for name, a in layers.arrays.items() if name in needed]
    graph = helper.make_graph(kept[::-1], "recogniser", model.graph.input, model.graph.output[:1], tensors)
    model.graph.CopyFrom(graph)
    model.opset_import.append(helper.make_opsetid(RUNTIME_OPERATORS, 1))
    return bytes(model.SerializeToString())


def _without_identities(nodes: list[NodeProto]) -> list[NodeProto]:
    same: dict[str, str] = {}
    for node in nodes:
        node.input[:] = [same.get(name, name) for name in node.input]
        if node.op_type == "Identity":
            same[node.output[0]] = node.input[0]
    return [node for node in nodes if node.op_type != "Identity"]


class _Layers:
    """Makes 8-bit layers, and keeps their arrays beside the model's own."""

    def __init__(self, model: onnx.ModelProto, inputs: list[str]) -> None:
        self.arrays = {tensor.name: numpy_helper.to_array(tensor) for tensor in model.graph.initializer}
        self._means = dict(zip(inputs, _channel_means(model, inputs), strict=True))

    def mixer(
        self, first: NodeProto, first_bias: NodeProto, second: NodeProto, second_bias: NodeProto
    ) -> list[NodeProto]:
        result = second_bias.output[0]
        turned, wide, bent, narrow = (f"{result}.mixer{step}" for step in range(4))
        return [
            helper.make_node("Transpose", first.input[:1], [turned], perm=[0, 2, 3, 1]),
            self.dense(first, first_bias, turned, wide),
            helper.make_node("Gelu", [wide], [bent], domain=RUNTIME_OPERATORS),
            self.dense(second, second_bias, bent, narrow),
            helper.make_node("Transpose", [narrow], [result], perm=[0, 3, 1, 2]),
        ]

    def dense(self, product: NodeProto, bias: NodeProto, source: str, result: str) -> NodeProto:
        weights, offsets = self.arrays[product.input[1]], self.arrays[bias.input[1]].ravel()
        if product.op_type == "Conv":
            weights = weights.reshape(weights.shape[:2]).T
        steps = np.maximum(np.abs(weights).max(axis=0), 1e-12) / HIGHEST_LEVEL
        levels = np.rint(weights / steps)
        # Half of the harm of rounding is the same for every picture, and the offsets take it back.
        if (mean := self._means.get(product.input[0])) is not None:
            offsets = offsets + (mean[:, None] * (weights - levels * steps)).sum(axis=0)
        names = [f"{result}.{part}" for part in ("levels", "steps", "offsets")]
        self.arrays.update(zip(names, (levels.astype(np.int8), steps, offsets), strict=True))
        inputs = [source, *names[:2], "", names[2]]
        return helper.make_node("DynamicQuantizeMatMul", inputs, [result], domain=RUNTIME_OPERATORS)


def _channel_means(model: onnx.ModelProto, names: list[str]) -> list[Array]:
    """Of the named tensors, while the model reads a row of usual lettering."""
    row = np.full((48, 1500, 3), 255, np.uint8)
    cv2.putText(row, SPECIMEN, (20, 38), cv2.FONT_HERSHEY_SIMPLEX, 1.2, (0, 0, 0), 2, cv2.LINE_AA)
    model.graph.output.extend(map(helper.make_empty_tensor_value_info, names))
    settings = onnxruntime.SessionOptions()
    settings.intra_op_num_threads, settings.log_severity_level = 1, 4
    session = onnxruntime.InferenceSession(model.SerializeToString(), settings, ["CPUExecutionProvider"])
    picture = row.transpose(2, 0, 1)[None].astype(np.float32) / 127.5 - 1
    return [
        tensor.mean(axis=(0, 2, 3)) for tensor in session.run(names, {model.graph.input[0].name: picture})
    ]
