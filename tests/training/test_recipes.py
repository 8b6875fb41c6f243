"""A few steps of training, which need the `training` extra."""

import numpy as np
import pytest

from cadconv.networks.runtime import HERE, load, own
from training.shards import write_shards

torch = pytest.importorskip("torch")
loop = pytest.importorskip("training.loop")
RECIPES = [pytest.importorskip(f"training.{name}").RECIPE for name in ("segmenter", "recogniser")]


@pytest.fixture(scope="module")
def sheets(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sheets")
    write_shards(folder / "train", range(1), "own", sheets=3)
    return folder


@pytest.mark.parametrize("recipe", RECIPES, ids=lambda recipe: recipe.name)
def test_training_resumes_and_its_export_agrees_with_torch(recipe, sheets, tmp_path):
    checkpoint, exported = tmp_path / "run.pt", tmp_path / "network.onnx"
    early = loop.train(recipe, sheets, checkpoint, 2).head.weight.clone()
    assert torch.equal(loop.train(recipe, sheets, checkpoint, 2).head.weight, early)
    network = loop.train(recipe, sheets, checkpoint, 3)
    assert 0 < (network.head.weight - early).abs().max() < 0.01

    loop.export(recipe, network, exported, {})
    shape = [2 * side if axis in recipe.free_axes else side for axis, side in enumerate(recipe.input_shape)]
    picture = np.random.default_rng(0).random(shape, np.float32)
    (said,) = load(exported, "").run(None, {"darkness": picture})
    assert said == pytest.approx(network(torch.from_numpy(picture)).detach().numpy(), abs=1e-3)


@pytest.mark.parametrize("recipe", RECIPES, ids=lambda recipe: recipe.name)
def test_the_weights_in_the_package_were_made_for_this_code(recipe):
    assert recipe.metadata.items() <= own(recipe.name).get_modelmeta().custom_metadata_map.items()


@pytest.mark.parametrize("recipe", RECIPES, ids=lambda recipe: recipe.name)
def test_training_can_start_from_the_weights_in_the_package(recipe, sheets, tmp_path):
    network = loop.train(recipe, sheets, tmp_path / "run.pt", 0, HERE / f"{recipe.name}.onnx")
    picture = (np.random.default_rng(0).random(recipe.input_shape) > 0.8).astype(np.float32)
    (said,) = own(recipe.name).run(None, {"darkness": picture})
    assert said == pytest.approx(network(torch.from_numpy(picture)).detach().numpy(), abs=5e-3)
