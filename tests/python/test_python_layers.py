"""Imports run one way. Those inside functions and under TYPE_CHECKING count too."""

import ast
from graphlib import CycleError, TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import pytest

MODULE = Path(__file__).resolve().parents[2] / "slicer-extension" / "Blockhead"

# Lowest first. Each imports only from itself and from those before it.
LAYERS = [
    "blockhead_client",
    "BlockheadLib.errors",
    "BlockheadLib.mrml",
    "BlockheadLib.inputs",
    "BlockheadLib.results",
    "BlockheadLib.running",
    "BlockheadLib.drawing",
    "BlockheadLib.fits",
    "BlockheadLib.logic",
    "BlockheadLib",
    "BlockheadLib.panel",
    "Blockhead",
]


def read_imports(root):
    """For each module under a folder, the full names of the modules that it imports."""
    files = {
        ".".join(path.relative_to(root).with_suffix("").parts).removesuffix(".__init__"): path
        for path in root.rglob("*.py")
    }
    imports = {module: set() for module in files}
    for module, path in files.items():
        package = ".".join(path.parent.relative_to(root).parts)
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                imports[module].update(alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                source = resolve_name("." * node.level + (node.module or ""), package)
                members = (f"{source}.{alias.name}" for alias in node.names)
                imports[module].update(member if member in files else source for member in members)
    return imports


def layer_of(module):
    parts = module.split(".")
    return ".".join(parts[:2]) if parts[0] == "BlockheadLib" else parts[0]


def find_cycle(imports):
    try:
        TopologicalSorter(imports).prepare()
    except CycleError as error:
        return error.args[1]
    return None


def upward_imports(imports):
    return [
        f"{module} imports {other}"
        for module, others in imports.items()
        for other in others & imports.keys()
        if LAYERS.index(layer_of(other)) > LAYERS.index(layer_of(module))
    ]


@pytest.fixture(scope="module")
def imports():
    return read_imports(MODULE)


def layers_that_import(imports, *packages):
    return {layer_of(module) for module in imports for o in imports[module] if o.split(".")[0] in packages}


def test_every_module_is_in_a_layer(imports):
    assert {layer_of(module) for module in imports} == set(LAYERS)


def test_no_modules_import_each_other(imports):
    assert find_cycle(imports) is None


def test_no_layer_imports_a_higher_one(imports):
    assert upward_imports(imports) == []


def test_the_client_needs_nothing_of_slicer(imports):
    assert "blockhead_client" not in layers_that_import(imports, "slicer", "vtk", "vtkmodules", "qt", "ctk")


def test_only_the_panel_uses_qt(imports):
    assert layers_that_import(imports, "qt", "ctk") == {"BlockheadLib.panel"}


@pytest.mark.parametrize(
    "hidden",
    [
        "if TYPE_CHECKING:\n    from ..fits.high import High",
        "def later():\n    from ..fits import high",
        "def later():\n    import BlockheadLib.fits.high",
    ],
)
def test_a_hidden_import_is_found(tmp_path, hidden):
    for name, source in {"mrml/low.py": hidden, "fits/high.py": "from ..mrml.low import Low"}.items():
        path = tmp_path / "BlockheadLib" / name
        path.parent.mkdir(parents=True)
        path.write_text(source)
    imports = read_imports(tmp_path)
    assert set(find_cycle(imports)) == {"BlockheadLib.mrml.low", "BlockheadLib.fits.high"}
    assert upward_imports(imports) == ["BlockheadLib.mrml.low imports BlockheadLib.fits.high"]
