"""The wheel brings every package that its code imports, and none that only tests need."""

import ast

FIND = """
import importlib.util, sys
print(*(name for name in sys.argv[1:] if importlib.util.find_spec(name)))
"""


def test_the_development_packages_are_absent(run):
    assert run("python", "-c", FIND, "pandas", "pytest", "statsmodels", "numpy") == "numpy\n"


def test_every_import_can_be_met_even_inside_a_function(run, site_packages):
    imported = set()
    for package in ("eegpanel", "annotation", "analysis"):
        for path in (site_packages / package).rglob("*.py"):
            for node in ast.walk(ast.parse(path.read_text())):
                if isinstance(node, ast.Import):
                    imported |= {alias.name for alias in node.names}
                elif isinstance(node, ast.ImportFrom) and not node.level:
                    imported.add(node.module)
    packages = {name.partition(".")[0] for name in imported}

    assert {"django", "mne"} < packages
    assert set(run("python", "-c", FIND, *packages).split()) == packages
