"""What the CMake build and the archives ship. Publishing the engine is too slow to repeat here."""

import json
import runpy
import shutil
import subprocess
import sys
import tarfile
import zipfile
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
MODULE = ROOT / "slicer-extension" / "Blockhead"
package = runpy.run_path(str(ROOT / "slicer-extension" / "package.py"))

# Stands in for a built Slicer, and installs what the module names.
SLICER_CONFIG = """
set(Slicer_INSTALL_QTSCRIPTEDMODULES_LIB_DIR modules)
foreach(name USE_FILE EXTENSION_GENERATE_CONFIG EXTENSION_CPACK)
  set(Slicer_${name} "${CMAKE_CURRENT_LIST_DIR}/Empty.cmake")
endforeach()
function(slicerMacroBuildScriptedModule)
  cmake_parse_arguments(MY WITH_GENERIC_TESTS NAME "SCRIPTS;RESOURCES" ${ARGN})
  foreach(file ${MY_SCRIPTS} ${MY_RESOURCES})
    get_filename_component(folder ${file} DIRECTORY)
    install(FILES ${file} DESTINATION modules/${folder})
  endforeach()
endfunction()
"""


def files_in(folder):
    return {path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture
def needed():
    """Every file of the module, except those that only builds and type checkers read."""
    unused = ("CMakeLists.txt", ".pyi", "py.typed", ".pyc")
    names = {name for name in files_in(MODULE) if not name.endswith(unused)}
    assert {"Blockhead.py", "Resources/UI/Blockhead.ui", "Resources/Icons/Blockhead.png"} <= names
    return {name for name in names if not name.startswith("engine/")}


@pytest.mark.slow
def test_the_cmake_build_installs_every_file_and_the_engine(needed, tmp_path):
    (tmp_path / "SlicerConfig.cmake").write_text(SLICER_CONFIG)
    (tmp_path / "Empty.cmake").touch()
    (tmp_path / "published").mkdir()
    (tmp_path / "published" / "blockhead").touch(0o755)
    settings = [f"-DSlicer_DIR={tmp_path}", f"-DBlockhead_ENGINE_DIR={tmp_path / 'published'}"]
    subprocess.run(["cmake", "-S", ROOT, "-B", tmp_path / "build", *settings], check=True)
    subprocess.run(["cmake", "--install", tmp_path / "build", "--prefix", tmp_path], check=True)

    assert files_in(tmp_path / "modules") == needed | {"engine/blockhead"}
    assert (tmp_path / "modules" / "engine" / "blockhead").stat().st_mode & 0o100


@pytest.mark.parametrize("platform", package["PLATFORMS"])
def test_an_archive_holds_one_folder_with_every_file(platform, needed, tmp_path):
    folder = tmp_path / "Blockhead"
    package["copy_module"](folder)
    (folder / "engine").mkdir()
    (folder / "engine" / "blockhead").touch(0o600)
    path = package["archive"](folder, platform, tmp_path / "out")
    shutil.unpack_archive(path, tmp_path / "unpacked")

    expected = needed | {"LICENSE.txt", "engine/blockhead"}
    assert files_in(tmp_path / "unpacked") == {f"Blockhead/{name}" for name in expected}
    if platform == "win-x64":
        assert zipfile.is_zipfile(path)
    else:
        with tarfile.open(path) as tar:
            assert tar.getmember("Blockhead/engine/blockhead").mode == 0o755


def test_an_unpacked_module_finds_the_engine_inside_it(tmp_path):
    folder = tmp_path.resolve() / "Blockhead"
    package["copy_module"](folder)
    (folder / "engine").mkdir()
    (folder / "engine" / "blockhead").touch()
    script = "import scene_support, BlockheadLib; print(BlockheadLib.EngineSettings().find_executable())"
    tests = ROOT / "tests" / "python"
    environment = {"PYTHONPATH": f"{folder}:{tests}:{tests / 'slicer_scene'}"}
    found = subprocess.check_output([sys.executable, "-c", script], env=environment, text=True)
    assert found.strip() == str(folder / "engine" / "blockhead")


def test_the_notices_name_every_package_of_the_engine(blockhead, tmp_path):
    shutil.copy(blockhead.with_name("blockhead.deps.json"), tmp_path)
    package["write_notices"](tmp_path, package["package_folders"]())
    notices = (tmp_path / "THIRD-PARTY-NOTICES.txt").read_text("utf-8")
    for words in (
        "Google.Protobuf",
        "Math.NET Project",
        "University of Illinois/NCSA Open Source License",
        "Apache License",
        "Redistribution and use",
        "hereby",
    ):
        assert words in notices


def test_a_package_under_a_new_licence_stops_the_packaging(tmp_path):
    (tmp_path / "blockhead.deps.json").write_text('{"libraries": {"New/1.0": {"type": "package"}}}')
    (tmp_path / "new" / "1.0").mkdir(parents=True)
    (tmp_path / "new" / "1.0" / "new.nuspec").write_text("<package><license>GPL-3.0-only</license></package>")
    with pytest.raises(SystemExit, match="New/1.0 is GPL-3.0-only"):
        package["write_notices"](tmp_path, [tmp_path])


def test_slicer_finds_one_module_in_the_folder():
    # It takes each top-level script for a module, and a folder with __init__.py for a library.
    assert [path.name for path in MODULE.glob("*.py")] == ["Blockhead.py"]
    assert "\nclass Blockhead(ScriptedLoadableModule):" in (MODULE / "Blockhead.py").read_text()


def test_the_catalogue_entry_has_only_the_fields_of_its_schema():
    entry = json.loads((ROOT / "slicer-extension" / "Blockhead.json").read_text())
    required = {"$schema", "category", "scm_url"}
    optional = {"scm_revision", "scm_type", "build_dependencies", "build_subdirectory", "enabled", "tier"}
    assert required <= set(entry) <= required | optional
