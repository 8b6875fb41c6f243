"""The training loop that both networks share: it resumes from a checkpoint, and exports ONNX."""

from __future__ import annotations

import argparse
import io
import json
import os
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from random import Random
from typing import Any

import cv2
import numpy as np
import onnx
import onnxruntime
import torch
from torch import Tensor, nn

from cadconv.atomic import write_atomic
from training.quantise import quantised
from training.restore import restore
from training.streamline import streamlined

WARM_UP, COOL_DOWN = 150, 0.7
"""The rate rises for so many steps, and falls to nothing over this last share of them."""
SAVE_EVERY = 250
RANGE_BATCHES = 60
"""A picture from each of so many batches shows the ranges to quantise for."""
GENTLER = 0.4
"""Of the rate, for weights that have been trained before."""
HAS_BFLOAT16 = torch.cpu._is_avx512_bf16_supported()
"""Training in it takes half the time."""


@dataclass(frozen=True)
class Recipe:
    name: str
    network: Callable[[], nn.Module]
    batches: Callable[[Path, Random], Iterator[Any]]
    loss: Callable[[nn.Module, Any], Tensor]
    figures: Callable[[Callable[[Tensor], Tensor], Path], dict[str, float]]
    """On a folder of validation sheets."""
    input_shape: tuple[int, ...]
    free_axes: dict[int, str]
    metadata: dict[str, str]
    steps: int
    rate: float


def convolution(inputs: int, outputs: int, size: Any = 3, stride: Any = 1, padding: Any = 1) -> nn.Module:
    layer = nn.Conv2d(inputs, outputs, size, stride, padding, bias=False)
    return nn.Sequential(layer, nn.BatchNorm2d(outputs), nn.ReLU(inplace=True))


class Muon(torch.optim.Optimizer):
    """Momentum, orthogonalised by Newton-Schulz steps (K. Jordan et al., 2024).

    torch's own takes no convolutions and always works in bfloat16, which many processors only emulate.
    """

    def __init__(self, weights: list[Tensor], rate: float, decay: float = 0.05) -> None:
        super().__init__(weights, {"lr": rate, "decay": decay})

    @torch.no_grad()
    def step(self, closure: None = None) -> None:  # type: ignore[override]
        for group in self.param_groups:
            for weight in group["params"]:
                momentum = self.state[weight].setdefault("momentum", torch.zeros_like(weight))
                momentum.lerp_(weight.grad, 0.07)
                x = weight.grad.lerp(momentum, 0.93).reshape(len(weight), -1)
                is_tall = x.shape[0] > x.shape[1]
                x = (x.T if is_tall else x) / (x.norm() + 1e-9)
                x = x.to(torch.bfloat16 if HAS_BFLOAT16 else torch.float32).contiguous()
                for _ in range(4):
                    square = x @ x.T
                    x = 3.4445 * x + (2.0315 * square @ square - 4.775 * square) @ x
                update = (x.T if is_tall else x).reshape(weight.shape) * max(x.shape) ** 0.5 * 0.2
                weight.mul_(1 - group["lr"] * group["decay"]).sub_(update, alpha=group["lr"])


def train(recipe: Recipe, sheets: Path, checkpoint: Path, steps: int, start: Path | None = None) -> nn.Module:
    """Up to `steps` in all, from nothing or from the exported weights `start`.

    Raising that number for a finished run warms it up again.
    """
    torch.manual_seed(0)
    network = recipe.network().to(memory_format=torch.channels_last)  # type: ignore[call-overload]
    inner = {
        n: w for n, w in network.named_parameters() if w.dim() > 1 and not n.startswith(("stem", "head"))
    }
    others = [weight for name, weight in network.named_parameters() if name not in inner]
    optimisers = [
        Muon(list(inner.values()), recipe.rate),
        torch.optim.AdamW(others, recipe.rate, weight_decay=0),
    ]
    parts, done = [network, *optimisers], 0
    if checkpoint.exists():
        done, *states = torch.load(checkpoint)
        for part, state in zip(parts, states, strict=True):
            part.load_state_dict(state)
    batches, losses, began = recipe.batches(sheets / "train", Random(done)), [], time.perf_counter()
    if start and not done:
        restore(network, start, lambda: recipe.loss(network, next(batches)))
    for step in range(done + 1, steps + 1):
        share = min(step / WARM_UP, 1, (steps + 1 - step) / (COOL_DOWN * steps))
        with torch.autocast("cpu", torch.bfloat16, HAS_BFLOAT16):
            loss = recipe.loss(network.train(), next(batches))
        network.zero_grad()
        loss.backward()
        nn.utils.clip_grad_norm_(network.parameters(), 5.0)
        for optimiser in optimisers:
            optimiser.param_groups[0]["lr"] = recipe.rate * share * (GENTLER if start else 1)
            optimiser.step()
        losses.append(loss.item())
        if step % SAVE_EVERY == 0 or step == steps:
            torch.save([step, *(part.state_dict() for part in parts)], packed := io.BytesIO())
            write_atomic(checkpoint, packed.getvalue(), force=True)
            print(
                f"step {step}: loss {sum(losses) / len(losses):.4f}, {time.perf_counter() - began:.0f} s",
                flush=True,
            )
            losses.clear()
    return network.eval()


def in_floats(recipe: Recipe, network: nn.Module) -> onnx.ModelProto:
    with warnings.catch_warnings(action="ignore"):  # the newer exporter cannot leave an LSTM's length free
        torch.onnx.export(
            network.eval(),
            (torch.zeros(recipe.input_shape),),
            packed := io.BytesIO(),  # type: ignore[arg-type]
            input_names=["darkness"],
            dynamic_axes={"darkness": recipe.free_axes},
            opset_version=17,
            dynamo=False,
        )
    return onnx.load_from_string(packed.getvalue())


def exported(recipe: Recipe, networks: Sequence[nn.Module], sheets: Path) -> onnx.ModelProto:
    """The mean of their weights. That of two stages of one training is often better than either."""
    models = [in_floats(recipe, network) for network in networks]
    for twins in zip(*(model.graph.initializer for model in models), strict=True):
        if twins[0].data_type == onnx.TensorProto.FLOAT:
            mean = np.mean([onnx.numpy_helper.to_array(twin) for twin in twins], axis=0)
            twins[0].CopyFrom(onnx.numpy_helper.from_array(mean, twins[0].name))
    batches = islice(recipe.batches(sheets / "train", Random(0)), RANGE_BATCHES)
    return streamlined(quantised(models[0], (batch[0][:1].numpy() for batch in batches)))


def write(recipe: Recipe, model: onnx.ModelProto, sheets: Path, path: Path) -> dict[str, float]:
    """The file describes itself: its metadata hold what its input and output mean, and its figures."""
    session = onnxruntime.InferenceSession(model.SerializeToString())
    figures = recipe.figures(
        lambda pictures: torch.from_numpy(session.run(None, {"darkness": pictures.numpy()})[0]),
        sheets / "validation",
    )
    onnx.helper.set_model_props(model, recipe.metadata | {"figures": json.dumps(figures)})
    write_atomic(path, model.SerializeToString(), force=True)
    return figures


def main(recipe: Recipe) -> None:
    parser = argparse.ArgumentParser(
        description=f"Train the {recipe.name}, or go on training it, and export it."
    )
    parser.add_argument("--sheets", type=Path, default=Path("out/sheets"))
    parser.add_argument("--checkpoint", type=Path, default=Path(f"out/{recipe.name}.pt"))
    parser.add_argument("--steps", type=int, default=recipe.steps)
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--onnx", type=Path, default=Path(f"cadconv/networks/{recipe.name}.onnx"))
    parser.add_argument("--start", type=Path, help="exported weights to go on from")
    parser.add_argument("--mean", action="store_true", help="export the mean of those and the new weights")
    args = parser.parse_args()
    for cache in "ONEDNN_PRIMITIVE_CACHE_CAPACITY", "LRU_CACHE_CAPACITY":  # a kernel for each layer and shape
        os.environ.setdefault(cache, "8192")
    cv2.setNumThreads(1)
    torch.set_num_threads(args.threads)
    torch.set_flush_denormal(True)
    networks = [train(recipe, args.sheets, args.checkpoint, args.steps, args.start)]
    if args.mean and args.start:
        networks.append(train(recipe, args.sheets, args.checkpoint.with_suffix(".unused"), 0, args.start))
    figures = write(recipe, exported(recipe, networks, args.sheets), args.sheets, args.onnx)
    print(f"wrote {args.onnx}: {figures}")
