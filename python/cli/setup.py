"""Publishes the self-contained program into the wheel, which takes the .NET SDK."""

import shutil
import subprocess
from pathlib import Path

from setuptools import setup
from setuptools.command.build_py import build_py

PROJECT = Path(__file__).resolve().parents[2] / "src" / "Serving.Cli"
OPTIONS = ["--self-contained", "--runtime", "linux-x64", "--verbosity", "quiet", "--disable-build-servers"]


class PublishProgram(build_py):
    def run(self):
        if not (PROJECT.exists() and shutil.which("dotnet")):
            raise SystemExit(
                "Building this package takes the whole repository and the .NET 10 SDK. Or install a wheel."
            )
        package = Path(self.build_lib, "serving_cli").resolve()
        shutil.rmtree(package, ignore_errors=True)
        super().run()
        subprocess.run(["dotnet", "publish", PROJECT, *OPTIONS, "--output", package / "program"], check=True)


setup(cmdclass={"build_py": PublishProgram}, options={"bdist_wheel": {"plat_name": "linux_x86_64"}})
