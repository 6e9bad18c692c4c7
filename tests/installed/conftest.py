"""These tests drive an installed wheel from outside. `make wheel-test` builds it and runs them."""

import os
import subprocess
from pathlib import Path

import pytest

from tests.support.server import Server


@pytest.fixture(scope="session")
def venv():
    folder = os.environ.get("INSTALLED_VENV")
    assert folder, "INSTALLED_VENV must name an environment that holds the wheel."
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def site_packages(venv):
    return next(venv.glob("lib/python*/site-packages"))


@pytest.fixture(scope="session")
def programs(venv):
    """The start of a command that runs one of the installed environment's programs."""
    return lambda name: ["env", "-u", "PYTHONPATH", str(venv / "bin" / name)]


@pytest.fixture(scope="session")
def server(programs, tmp_path_factory):
    """The wheel's own `eegpanel serve`. Only `server.call` runs the checkout's code."""
    installed = Server(tmp_path_factory.mktemp("installed") / "data")
    installed.program = programs("eegpanel")
    with installed:
        yield installed


@pytest.fixture(scope="session")
def manager(server):
    return server.user("manager")


@pytest.fixture
def run(programs, tmp_path):
    """`run(program, *arguments)`: what it prints, in the test's own folder."""

    def run(program, *arguments):
        command = [*programs(program), *map(str, arguments)]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout

    return run
