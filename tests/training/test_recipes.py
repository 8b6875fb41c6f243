"""A few steps of training, which need the `training` extra."""

from random import Random

import numpy as np
import pytest

from cadconv.networks.runtime import HERE, load, own
from training.shards import write_shards

torch = pytest.importorskip("torch")
loop = pytest.importorskip("training.loop")
quantise = pytest.importorskip("training.quantise")
streamlined = pytest.importorskip("training.streamline").streamlined
RECIPES = [pytest.importorskip(f"training.{name}").RECIPE for name in ("segmenter", "recogniser")]


@pytest.fixture(scope="module")
def sheets(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sheets")
    write_shards(folder / "train", range(1), "own", sheets=3)
    write_shards(folder / "validation", range(1), "own", sheets=1)
    return folder


def assert_agree(session, network, recipe, sheets):
    """But for the rounding to whole numbers."""
    picture = next(recipe.batches(sheets / "train", Random(1)))[0][:1]
    (said,) = session.run(None, {"darkness": picture.numpy()})
    wanted = network(picture).detach().numpy()
    assert np.abs(said - wanted).mean() < 0.05 * wanted.std()


@pytest.mark.parametrize("recipe", RECIPES, ids=lambda recipe: recipe.name)
def test_training_resumes_and_its_export_agrees_with_torch(recipe, sheets, tmp_path):
    checkpoint, exported = tmp_path / "run.pt", tmp_path / "network.onnx"
    early = loop.train(recipe, sheets, checkpoint, 2).head.weight.clone()
    assert torch.equal(loop.train(recipe, sheets, checkpoint, 2).head.weight, early)
    network = loop.train(recipe, sheets, checkpoint, 3)
    assert 0 < (network.head.weight - early).abs().max() < 0.01

    exported.write_bytes(loop.in_floats(recipe, network).SerializeToString())
    picture = next(recipe.batches(sheets / "train", Random(1)))[0][:1]
    (said,) = load(exported, "").run(None, {"darkness": picture.numpy()})
    assert said == pytest.approx(network(picture).detach().numpy(), abs=1e-3)

    loop.write(recipe, loop.exported(recipe, [network, network], sheets), sheets, exported)
    assert_agree(load(exported, ""), network, recipe, sheets)


@pytest.mark.parametrize("recipe", RECIPES, ids=lambda recipe: recipe.name)
def test_the_weights_in_the_package_were_made_for_this_code(recipe):
    assert recipe.metadata.items() <= own(recipe.name).get_modelmeta().custom_metadata_map.items()


@pytest.mark.parametrize("recipe", RECIPES, ids=lambda recipe: recipe.name)
def test_training_can_start_from_the_weights_in_the_package(recipe, sheets, tmp_path):
    network = loop.train(recipe, sheets, tmp_path / "run.pt", 0, HERE / f"{recipe.name}.onnx")
    assert_agree(own(recipe.name), network, recipe, sheets)


@pytest.mark.parametrize("recipe", RECIPES, ids=lambda recipe: recipe.name)
def test_streamlining_changes_no_number_and_either_form_gives_the_same_weights(recipe, sheets, tmp_path):
    network = loop.train(recipe, sheets, tmp_path / "run.pt", 0, HERE / f"{recipe.name}.onnx")
    pictures = next(recipe.batches(sheets / "train", Random(1)))[0].numpy()
    plain, said = quantise.quantised(loop.in_floats(recipe, network), pictures[:2, None]), []
    for model in plain, streamlined(plain):
        (path := tmp_path / "network.onnx").write_bytes(model.SerializeToString())
        said.append(load(path, "").run(None, {"darkness": pictures[:1]})[0])
    assert (said[0] == said[1]).all() and said[0].std() > 0.1
    stem = "/stem/stem.0/Conv"
    before, after = (quantise.weights_in(model.graph)[stem] for model in (plain, streamlined(plain)))
    assert before[0].shape == network.stem[0].weight.shape
    assert all(np.array_equal(*twins) for twins in zip(before, after, strict=True))
