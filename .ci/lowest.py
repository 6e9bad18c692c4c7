"""Print pip constraints that pin each dependency to the lowest version that is stated for it."""

import re
import tomllib
from pathlib import Path

project = tomllib.loads(Path("pyproject.toml").read_text())["project"]
for requirement in project["dependencies"]:
    stated = re.fullmatch(r"([\w-]+)(?:\[.*\])?>=([\d.]+)(?:,<.*)?", requirement)
    if not stated:
        raise SystemExit(f"pyproject.toml states no lowest version in {requirement!r}.")
    print(f"{stated[1]}=={stated[2]}")
