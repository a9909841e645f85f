"""Builds the package for colcon (ament_python) and for pip."""

import os
from pathlib import Path
from xml.etree import ElementTree

import Cython
from Cython.Build import cythonize
from Cython.Compiler import Errors, Options
from setuptools import Extension, find_packages, setup

PACKAGE = "caerlsm_ros"
MANIFEST = ElementTree.parse("package.xml")

# C types come from the .pxd files and from inference; the annotations are for mypy.
DIRECTIVES: dict[str, object] = {
    "language_level": 3,
    "annotation_typing": False,
    "infer_types": True,
    "boundscheck": False,
    "wraparound": False,
    "cdivision": True,
    "auto_pickle": False,
}
if Cython.__version__.startswith("0."):
    Options.error_on_unknown_names = False  # it looks up the names in annotations
    DIRECTIVES["binding"] = False  # or it evaluates them on import, and fails on tuple[...]
else:
    # Cython 0.29.28 (Humble) cannot parse `noexcept`, so ask later versions to assume it.
    DIRECTIVES["legacy_implicit_noexcept"] = True
Errors.LEVEL = 3  # either would otherwise warn once a function


def compiled_modules() -> list[Extension]:
    """Compile every module that has a .pxd file beside it."""
    headers = sorted(Path(PACKAGE).rglob("*.pxd"))
    sources = [header.with_suffix(".py") for header in headers]
    # Cython 0.29 overlooks a changed .pxd beside a .py file.
    edited = max(header.stat().st_mtime for header in headers)
    stale = any(made.stat().st_mtime < edited for made in Path(PACKAGE).rglob("*.cpp"))
    extensions = [
        Extension(
            ".".join(source.with_suffix("").parts),
            [str(source)],
            language="c++",
            # Without fused multiply-add, x86 and ARM round alike.
            extra_compile_args=[
                "-O3",
                "-g0",
                "-fno-math-errno",
                "-ffp-contract=off",
                "-Wno-unused",
            ],
        )
        for source in sources
        if source.exists()
    ]
    return list(cythonize(extensions, compiler_directives=DIRECTIVES, force=stale, quiet=True))


def shared_files(folder: str) -> tuple[str, list[str]]:
    """Install a folder's files where ROS looks for them."""
    files = sorted(str(path) for path in Path(folder).glob("*.*"))
    return f"share/{PACKAGE}/{folder}", files


setup(
    name=PACKAGE,
    version=MANIFEST.findtext("version"),
    description=MANIFEST.findtext("description"),
    maintainer=MANIFEST.findtext("maintainer"),
    license=MANIFEST.findtext("license"),
    python_requires=">=3.10",
    packages=find_packages(include=[PACKAGE, f"{PACKAGE}.*"]),
    package_data={"": ["py.typed", "*.pyi"]},
    ext_modules=compiled_modules(),
    options={"build_ext": {"parallel": min(os.cpu_count() or 1, 4)}},
    data_files=[
        ("share/ament_index/resource_index/packages", [f"resource/{PACKAGE}"]),
        (f"share/{PACKAGE}", ["package.xml"]),
        *map(shared_files, ("launch", "config", "rviz")),
    ],
    install_requires=[
        "numpy>=1.21",
        "scipy>=1.8",
        "shapely>=1.8",
        "PyYAML",
        "matplotlib",
        "ezdxf",
        "tqdm",
        "rosbags>=0.11",
    ],
    extras_require={"test": ["pytest"]},
    zip_safe=False,
    entry_points={
        "console_scripts": [
            f"caerlsm = {PACKAGE}.cli.main:main",
            f"caerlsm_node = {PACKAGE}.ros.main:main",
        ]
    },
)
