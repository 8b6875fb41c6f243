"""Start from exported weights where there is no checkpoint, so that training can go on in a fresh clone."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

import onnx
import torch
from torch import Tensor, nn

from training.quantise import weights_in

FILTER_SIZE = 0.08
"""The root mean square at which Muon and its decay hold a filter. Before a normalisation, a filter's size
changes nothing but how fast it learns."""
GATES = [0, 2, 3, 1]
"""Where ONNX keeps torch's input, forget, cell and output gates."""


@torch.no_grad()
def restore(network: nn.Module, path: Path, run: Callable[[], object]) -> None:
    """Make the network compute what the file does. `run` passes a batch through it.

    The export has folded each normalisation into its convolution. It is unfolded by the batches' statistics.
    """
    stored = weights_in(onnx.load(path).graph)
    inputs = {node: list(map(torch.from_numpy, weights)) for node, weights in stored.items()}
    folded = []
    for name, layer in network.named_modules():
        if isinstance(layer, nn.LSTM):
            _restore_lstm(layer, *inputs[f"/{name}/LSTM"])
        elif isinstance(layer, nn.Linear):
            layer.weight.copy_(inputs[f"/{name}/MatMul"][0].T)
            layer.bias.copy_(inputs[f"/{name}/Add"][0])
        elif isinstance(layer, nn.Conv2d):
            weight, bias = next(found for key, found in inputs.items() if _module_of(key) == f"{name}.Conv")
            layer.weight.copy_(weight)
            if layer.bias is not None:
                layer.bias.copy_(bias)
                continue
            norm = network.get_submodule(f"{name[:-1]}1")
            norm.get_parameter("bias").copy_(bias)
            norm.get_parameter("weight").fill_((1 + 1e-5) ** 0.5)
            folded.append((layer, norm, name.startswith("stem")))
    outputs: dict[nn.Module, list[Tensor]] = {layer: [] for layer, _, _ in folded}
    hooks = [
        layer.register_forward_hook(
            lambda layer, _, x: outputs[layer].append(torch.stack([x.mean((0, 2, 3)), x.var((0, 2, 3))]))
        )
        for layer in outputs
    ]
    network.eval()
    for _ in range(12):
        run()
    for hook in hooks:
        hook.remove()
    for layer, norm, is_first in folded:
        mean, variance = torch.stack(outputs[layer]).mean(0)
        size = layer.weight.square().mean((1, 2, 3)).sqrt().clamp(1e-4)
        gain = torch.ones_like(size) if is_first else FILTER_SIZE / size
        layer.weight.mul_(gain[:, None, None, None])
        norm.get_buffer("running_mean").copy_(mean * gain)
        norm.get_buffer("running_var").copy_(variance * gain**2)
        norm.get_parameter("weight").copy_((variance * gain**2 + 1e-5).sqrt() / gain)
        norm.get_parameter("bias").add_(mean)


def _module_of(node: str) -> str:
    """`/levels.0/down/down.0/Conv` as `levels.0.down.0.Conv`: each step repeats the list that it is in."""
    steps = node.strip("/").split("/")
    following = [*steps[1:], ""]
    return ".".join(s for s, after in zip(steps, following, strict=True) if not after.startswith(f"{s}."))


def _restore_lstm(layer: nn.LSTM, inputs: Tensor, recurrent: Tensor, biases: Tensor) -> None:
    names = "weight_ih", "weight_hh", "bias_ih", "bias_hh"
    for way, suffix in enumerate(("", "_reverse")):
        for name, values in zip(names, (inputs[way], recurrent[way], *biases[way].chunk(2)), strict=True):
            gates = values.chunk(4)
            layer.get_parameter(f"{name}_l0{suffix}").copy_(torch.cat([gates[n] for n in GATES]))
