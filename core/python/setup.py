"""Builds libcadmm with the project's Makefile, and puts it in the package."""

import os
import re
import shutil
import subprocess
from pathlib import Path

from setuptools import Distribution, setup
from setuptools.command.build_py import build_py

ROOT = Path(__file__).resolve().parents[2]
HEADER = (ROOT / "core/include/cadmm.h").read_text(encoding="utf-8")


class BuildWithLibrary(build_py):
    def run(self) -> None:
        library = "build/libcadmm.so"
        subprocess.run(["make", f"-j{os.cpu_count() or 1}", library], cwd=ROOT, check=True)
        super().run()
        shutil.copy(ROOT / library, Path(self.build_lib, "cadmm"))


class BinaryDistribution(Distribution):
    """Marks the wheel as one for this platform alone."""

    def has_ext_modules(self) -> bool:
        return True


setup(
    version=re.findall(r'#define CADMM_VERSION "(.*)"', HEADER)[0],
    cmdclass={"build_py": BuildWithLibrary},
    distclass=BinaryDistribution,
)
