import ast
import shutil
import subprocess
import sys
import tomllib
import zipfile
from importlib.metadata import packages_distributions

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from plates import ROOT

PACKAGE = ROOT / "cadconv"
ORDER = """errors options machine compiling wording atomic core raster networks vectorize graph patterns text
    dimensions sheet late_loops solve pipeline corrections export api job batch review cli __main__""".split()  # noqa: SIM905


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}".split(".") for alias in node.names)


def test_the_wheel_holds_every_file_of_the_package_and_the_command(tmp_path):
    copy = shutil.copytree(PACKAGE, tmp_path / "cadconv", ignore=shutil.ignore_patterns("__pycache__", ".*"))
    for name in "pyproject.toml", "LICENSE", "README.md":
        shutil.copy(ROOT / name, tmp_path)
    build = "from setuptools.build_meta import build_wheel; build_wheel('dist')"
    subprocess.run([sys.executable, "-c", build], cwd=tmp_path, check=True, capture_output=True)
    (path,) = tmp_path.glob("dist/cadconv-*-py3-none-any.whl")
    with zipfile.ZipFile(path) as wheel:
        names = wheel.namelist()
        entry_points = wheel.read(next(name for name in names if name.endswith("entry_points.txt")))
    files = {file.relative_to(tmp_path).as_posix() for file in copy.rglob("*") if file.is_file()}
    assert {name for name in names if ".dist-info" not in name} == files
    assert b"cadconv = cadconv.cli:main" in entry_points


def test_every_library_that_is_imported_is_declared():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf8"))["project"]
    requirements = project["dependencies"] + project["optional-dependencies"]["cluster"]
    declared = {canonicalize_name(Requirement(line).name) for line in requirements}
    imported = {name[0] for path in PACKAGE.rglob("*.py") for name in imports(path)}
    providers = packages_distributions()
    for name in imported - sys.stdlib_module_names - {"cadconv"}:
        assert declared & set(map(canonicalize_name, providers[name])), name


def test_every_part_has_its_place_in_the_order():
    assert {path.stem for path in PACKAGE.glob("[a-z]*") if path.suffix != ".typed"} == set(ORDER[:-1])


def test_a_part_imports_no_later_part_and_only_export_knows_dxf():
    for rank, part in enumerate(ORDER):
        paths = [*(PACKAGE / part).rglob("*.py"), *PACKAGE.glob(f"{part}.py")]
        assert paths, part
        for path in paths:
            names = list(imports(path))
            assert not {name[1] for name in names if name[0] == "cadconv"} & set(ORDER[rank + 1 :]), path
            assert part == "export" or all(name[0] != "ezdxf" for name in names), path


def test_every_public_function_and_class_says_what_it_is_for():
    for path in PACKAGE.rglob("*.py"):
        for node in ast.parse(path.read_text(encoding="utf8")).body:
            if isinstance(node, ast.FunctionDef | ast.ClassDef) and not node.name.startswith("_"):
                assert ast.get_docstring(node), f"{path}: {node.name}"
