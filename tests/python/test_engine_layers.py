"""The engine's dependencies run one way, as docs/architecture.md draws them."""

import re
from pathlib import Path

import pytest

ENGINE = Path(__file__).resolve().parents[2] / "dotnet" / "BlockheadEngine"
MODELS = ["Tensor", "Csd", "Sticks", "SticksEm", "ThreeTissue", "MesoFt", "Blocks", "Bundles"]
# A layer may use only those before it.
LAYERS = [
    *["Imaging", "Compute", "Noise", "Formats", "Scoring", "Coherence", "Tracking"],
    *["Drawing", "Anatomy", "Screening", "Models"],
    *[f"Models.{name}" for name in MODELS],
    *["Fitting", "Phantoms", "Comparison", "Reporting", "Cohorts"],
]


def layer_of(namespace):
    return max((name for name in LAYERS if f"{namespace}.".startswith(f"{name}.")), key=len, default=None)


@pytest.fixture(scope="module")
def sources():
    """The code of each file in a layer's folder, without its comments."""
    paths = [path.relative_to(ENGINE) for path in ENGINE.glob("*/**/*.cs")]
    paths = [path for path in paths if path.parts[0] not in ("obj", "bin")]
    return {path: re.sub(r"//.*", "", (ENGINE / path).read_text("utf-8")) for path in paths}


@pytest.fixture(scope="module")
def uses(sources):
    """The layers that each file names. Outside its own namespace, C# needs a using or a qualified name."""
    types = {name: set() for name in LAYERS}
    for path, code in sources.items():
        declared = re.findall(r"^internal .*?(\w+)(?=[(<:\n]| :)", code, re.M)
        types[layer_of(".".join(path.parts))].update(declared)

    def named(code):
        whole = {layer_of(name) for name in re.findall(r"(?<!namespace )\bBlockhead\.([\w.]+)", code)}
        pairs = set(re.findall(r"(?=\b(\w+)\.([A-Z]\w*))", code))
        short = {name for name in LAYERS if any((name.split(".")[-1], type) in pairs for type in types[name])}
        return (whole | short) - {None}

    return {path: named(code) for path, code in sources.items()}


def test_every_file_is_in_the_layer_that_its_folder_names(sources):
    assert {layer_of(".".join(path.parts)) for path in sources} == set(LAYERS)
    for path, code in sources.items():
        [namespace] = re.findall(r"^namespace Blockhead\.(.*);", code, re.M)
        assert layer_of(namespace) == layer_of(".".join(path.parts)), path


def test_no_layer_uses_a_later_one(uses):
    assert "Noise" in uses[Path("Fitting/FitRunner.cs")]
    upwards = [
        f"{path} uses {used}"
        for path, layers in uses.items()
        for used in layers
        if LAYERS.index(used) > LAYERS.index(layer_of(".".join(path.parts)))
    ]
    assert upwards == []


def test_only_the_block_model_knows_blocks(uses):
    """But for its registration, and the phantoms whose truth is blocks."""
    users = {path for path, layers in uses.items() if "Models.Blocks" in layers}
    others = {path for path in users if not path.as_posix().startswith(("Models/Blocks/", "Phantoms/"))}
    assert others == {Path("Fitting/ModelCatalog.cs")}
