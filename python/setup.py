"""Builds the native library into the wheel, which takes the .NET SDK and a C compiler."""

import shutil
import subprocess
from pathlib import Path

from setuptools import Distribution, setup
from setuptools.command.bdist_wheel import bdist_wheel
from setuptools.command.build_py import build_py

SCRIPT = Path(__file__).resolve().parents[1] / "src" / "Serving.Native" / "build"


class BuildLibrary(build_py):
    def run(self):
        if not (SCRIPT.exists() and shutil.which("dotnet")):
            raise SystemExit(
                "Building this package takes the whole repository and the .NET 10 SDK. Or install a wheel."
            )
        package = Path(self.build_lib, "serving")
        shutil.rmtree(package, ignore_errors=True)
        super().run()
        folder = Path("src", "serving") if self.editable_mode else package
        subprocess.run([SCRIPT, folder / "native"], check=True)


class ForAnyPython(bdist_wheel):
    def get_tag(self):
        return "py3", "none", super().get_tag()[2]


class ForOnePlatform(Distribution):
    def has_ext_modules(self):
        return True


setup(cmdclass={"build_py": BuildLibrary, "bdist_wheel": ForAnyPython}, distclass=ForOnePlatform)
