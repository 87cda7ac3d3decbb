import importlib.metadata
import json
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import serving


def test_both_wheels_have_the_projects_version():
    version = ElementTree.parse(Path(__file__).parents[2] / "Directory.Build.props").findtext(".//Version")
    assert [importlib.metadata.version(name) for name in ("serving", "serving-cli")] == [version, version]


def test_the_command_brings_its_own_runtime(server):
    runtimes = {word for word in Path(f"/proc/{server.pid}/maps").read_text().split() if "coreclr" in word}
    assert runtimes == {str(Path(serving.__file__).parents[1] / "serving_cli/program/libcoreclr.so")}


def test_numpy_and_pyarrow_are_enough(model, rows, tmp_path):
    script = """
import json, sys
class Absent:
    def find_spec(name, *_):
        if name in ("pandas", "polars", "pyspark", "mlflow", "sklearn", "scipy"):
            raise ModuleNotFoundError(name)
sys.meta_path.insert(0, Absent)
import serving, serving.mlflow
print(json.dumps(serving.load(sys.argv[1]).predict_proba(json.loads(sys.argv[2])).tolist()))
"""
    model.save(tmp_path / "churn.model")
    command = [sys.executable, "-c", script, tmp_path / "churn.model", json.dumps(rows[:9].to_dict("list"))]
    assert json.loads(subprocess.check_output(command)) == model.predict_proba(rows[:9]).tolist()
