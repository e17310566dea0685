"""Build the portable folder for Windows, as one ZIP: Python, seisgis and a launcher.

    .tools/bin/uv run python -m pipeline.portable [seisgis-windows.zip]

It needs micromamba and the network. The result needs neither.
"""

import json
import os
import re
import shutil
import subprocess
import sys
import zipfile
from importlib import metadata
from pathlib import Path
from tempfile import TemporaryDirectory

from seisgis import __version__

ROOT = Path(__file__).parents[1]
PYTHON = "3.12"
MOST_ZIPPED_BYTES = 150_000_000
TOP, LAUNCHER = "seisgis", "開啟 seisgis.cmd"

# Of conda-forge's build, only what runs. Its `lib` would collide with `Lib` on Windows.
KEPT_OF_PYTHON = ("*.exe", "python*.dll", "*140*.dll", "ucrtbase.dll", "zlib.dll", "DLLs", "Lib")
NEEDED_BY_ITS_MODULES = ("ffi-*.dll", "lib*.dll", "sqlite3.dll", "zlib*.dll")
PACKAGES_LEFT_OUT = ("ca-certificates", "packaging", "pip", "setuptools", "tk", "tzdata", "wheel")
UNUSED = {
    "python": """
        DLLs/_test* DLLs/_tkinter* Lib/ensurepip Lib/idlelib Lib/lib2to3 Lib/pydoc_data
        Lib/site-packages/* Lib/test Lib/tkinter Lib/turtledemo Lib/venv **/__pycache__
    """,
    "site": """
        bin **/tests **/*.c **/*.cpp **/*.h **/*.lib **/*.pxd **/*.pxi **/*.pyi **/*.pyx **/*.map
        pyarrow/src pyarrow/include pyarrow/*flight* pyarrow/*substrait* pyarrow/*s3*
        lxml/objectify* lxml/isoschematron scipy/cluster scipy/datasets scipy/fftpack
        scipy/integrate scipy/io scipy/ndimage scipy/odr scipy/signal scipy/stats
    """,
}

# Wheels that lack the text of their licence, and another file in the folder that is that text.
TEXT_FOUND_AT = {
    "docxtpl": "shapely-*/licenses/LICENSE_GEOS",  # LGPL 2.1
    "XStatic-Leaflet": "seisgis/licences/leaflet.txt",
}

# QGIS and ArcGIS set these for their own copies, which ours cannot read.
_FOREIGN = ("GDAL_DATA", "GDAL_DRIVER_PATH", "PROJ_DATA", "PROJ_LIB")
_START = f"""\
import os
for name in {_FOREIGN!r}:
    os.environ.pop(name, None)
"""
_COMMAND = '@"%~dp0python\\python.exe" -m seisgis %*\r\n'
_LAUNCH = (
    "@echo off\r\n"
    "title seisgis\r\n"
    '"%~dp0python\\python.exe" -m seisgis app %*\r\n'
    "if errorlevel 1 pause\r\n"
)
_READ_ME = f"""\
seisgis {__version__}

請先將整個 ZIP 解壓縮，再按兩下「{LAUNCHER}」。瀏覽器會自動開啟；使用期間請勿關閉黑色視窗。
不需要網路、安裝或系統管理員權限。請把專案存放在本資料夾之外，換新版時才能整個取代。

Unzip everything, then double-click "{LAUNCHER}". Keep its window open while you work.
Keep your projects outside this folder, so that a newer one can replace it.
seisgis.cmd is the command line. The licences are in "licences".
"""


def build(folder: Path) -> None:
    """Fill `folder`, which can then be moved anywhere."""
    licences = folder / "licences"
    licences.mkdir(parents=True)
    with TemporaryDirectory() as work:
        _add_python(folder / "python", licences, Path(work) / "conda")
        _run("uv", "build", "-q", "--wheel", "--out-dir", work, ROOT)
        install(folder / "site", *Path(work).glob("*.whl"))
    _gather_licences(folder / "site", licences)
    for top, patterns in UNUSED.items():
        for path in [path for each in patterns.split() for path in (folder / top).glob(each)]:
            if path.is_dir():
                shutil.rmtree(path)
            path.unlink(missing_ok=True)
    (folder / "python/Lib/sitecustomize.py").write_text(_START, encoding="ascii")
    (folder / LAUNCHER).write_bytes(_LAUNCH.encode("ascii"))
    (folder / "seisgis.cmd").write_bytes(_COMMAND.encode("ascii"))
    (folder / "讀我 README.txt").write_text(_READ_ME, encoding="utf-8-sig", newline="\r\n")


def install(site: Path, *requirements: object) -> None:
    """Windows wheels, whatever the system that fetches them."""
    platform = ["--python-platform", "windows", "--python-version", PYTHON, "--only-binary=:all:"]
    _run(
        "uv", "pip", "install", "-q", "--link-mode=copy", "--target", site, *platform, *requirements
    )


def _add_python(python: Path, licences: Path, conda: Path) -> None:
    channel = ["--platform", "win-64", "--override-channels", "-c", "conda-forge"]
    _run("micromamba", "create", "-q", "-y", "-p", conda, *channel, f"python={PYTHON}")
    python.mkdir()
    for path in (path for pattern in KEPT_OF_PYTHON for path in conda.glob(pattern)):
        (shutil.copytree if path.is_dir() else shutil.copy)(path, python / path.name)
    for pattern in NEEDED_BY_ITS_MODULES:
        for path in (conda / "Library/bin").glob(pattern):
            shutil.copy(path, python / "DLLs")
    # With this file, Python ignores PYTHONPATH, the registry and any other Python on the PC.
    paths = "Lib\nDLLs\n..\\site\nimport site\n"
    (python / f"python{PYTHON.replace('.', '')}._pth").write_text(paths, encoding="ascii")
    for record in (conda / "conda-meta").glob("*.json"):
        package = json.loads(record.read_bytes())
        texts = Path(package["extracted_package_dir"]) / "info/licenses"
        if package["name"] not in PACKAGES_LEFT_OUT and texts.is_dir():
            shutil.copytree(texts, licences / f"{package['name']}-{package['version']}")


def _gather_licences(site: Path, licences: Path) -> None:
    """Each library's own texts, and a list of all that names each one's licence."""
    lines = []
    for library in metadata.distributions(path=[str(site)]):
        name, about = f"{library.name}-{library.version}", library.metadata
        for file in library.files or []:
            if (
                re.search(r"(?i)licen[cs]e|copying|notice", file.as_posix())
                and file.suffix != ".py"
            ):
                target = licences / name / file.relative_to(file.parts[0])
                target.parent.mkdir(parents=True, exist_ok=True)
                shutil.copy(site / file, target)
        if library.name in TEXT_FOUND_AT:
            (licences / name).mkdir(exist_ok=True)
            shutil.copy(next(site.glob(TEXT_FOUND_AT[library.name])), licences / name / "LICENSE")
        classed = [c for c in about.get_all("Classifier", []) if c.startswith("License")]
        stated = [*about.get_all("License-Expression", []), *classed, *about.get_all("License", [])]
        lines.append(f"{name}: {stated[0].splitlines()[0] if stated else 'see its folder'}")
    (licences / "libraries.txt").write_text("\n".join(sorted(lines)), encoding="utf-8")


def pack(folder: Path, target: Path) -> None:
    # Explorer unzips nothing stronger than deflate.
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
        for path in sorted(path for path in folder.rglob("*") if path.is_file()):
            archive.write(path, Path(TOP) / path.relative_to(folder))
    size = target.stat().st_size
    print(f"{target}: {size / 1e6:.1f} MB")
    if size > MOST_ZIPPED_BYTES:
        sys.exit(f"That is over {MOST_ZIPPED_BYTES / 1e6:.0f} MB. Add to UNUSED.")


def _run(tool: str, *arguments: object) -> None:
    told = os.environ.get("UV") if tool == "uv" else None  # `uv run` says where it is
    if not (found := told or shutil.which(tool)):
        sys.exit(f"The portable folder is built with {tool}, which is not on the PATH.")
    subprocess.run([found, *map(str, arguments)], check=True, cwd=ROOT)


def main(target: str = f"dist/seisgis-{__version__}-windows.zip") -> None:
    Path(target).parent.mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory() as work:
        build(Path(work) / TOP)
        pack(Path(work) / TOP, Path(target))


if __name__ == "__main__":
    main(*sys.argv[1:])
