"""The example detector of the docs, installed as an operator would install it."""

import re
import subprocess
import sys
from pathlib import Path

_DOCS = Path(__file__).resolve().parents[2] / "docs" / "detection.md"


def install_example(folder):
    """Install it under `folder`, and return the folder to put on Python's path."""
    package, target = folder / "tall-peaks", folder / "installed"
    package.mkdir()
    for name, text in re.findall(r"```\w+\n# (\S+)\n(.*?)```", _DOCS.read_text(), re.DOTALL):
        (package / name).write_text(text)
    offline = ["--no-index", "--no-deps", "--no-build-isolation", "--no-cache-dir"]
    command = [sys.executable, "-m", "pip", "install", *offline, "--target", target, package]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return target


def offer(folder, name, source):
    """Lay out an installed package whose module is `source`, without the cost of running pip."""
    module = name.replace("-", "_")
    info = folder / f"{module}-2.0.dist-info"
    info.mkdir()
    (folder / f"{module}.py").write_text(source)
    (info / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {name}\nVersion: 2.0\n")
    (info / "entry_points.txt").write_text(f"[eegpanel.detectors]\n{name} = {module}:detect\n")
    sys.modules.pop(module, None)


def worker_plugins():
    """For `server.call`: what the workers have announced."""
    from annotation.detection.models import WorkerPlugin

    return list(WorkerPlugin.objects.values_list("name", "version"))
