"""A real `eegpanel serve` for tests and benchmarks, and a client for its API."""

import itertools
import os
import pickle
import re
import subprocess
import sys
import time
import traceback
from dataclasses import dataclass
from pathlib import Path

import requests

from eegpanel.commands.user import account
from eegpanel.processes.child import Child

ROOT = Path(__file__).resolve().parents[2]
EEGPANEL = [sys.executable, "-m", "eegpanel"]
_numbers = itertools.count(1)


def wait_for(condition, what, timeout_s=180, every_s=0.1):
    """The first truthy value of `condition()`."""
    deadline = time.monotonic() + timeout_s
    while not (value := condition()):
        assert time.monotonic() < deadline, f"Waited {timeout_s} s for {what}"
        time.sleep(every_s)
    return value


def clean_environment(**variables):
    """This process's environment without anything that points at an installation."""
    ours = ("EEGPANEL_", "DJANGO_", "DATABASE_URL", "REDIS_URL")
    return {k: v for k, v in os.environ.items() if not k.startswith(ours)} | variables


class Api:
    """The API as one user. Paths are relative to /api/v1/; an error status fails the test."""

    def __init__(self, server, token):
        self.server = server
        self.session = requests.Session()
        self.session.trust_env = False
        self.session.headers["Authorization"] = f"Bearer {token}"

    def request(self, method, path, **options):
        """The raw response, whatever its status."""
        if not path.startswith("http"):
            path = self.server.url + (path if path.startswith("/") else f"/api/v1/{path}")
        return self.session.request(method, path, **({"timeout": 120} | options))

    def send(self, method, path, body=None, **options):
        response = self.request(method, path, json=body, **options)
        assert response.status_code < 500, self.server.output()[-3000:]
        assert response.ok, f"{method} {path}: {response.status_code} {response.text[:2000]}"
        return response.json() if response.content else None

    def get(self, path, **params):
        return self.send("GET", path, params=params)

    def post(self, path, body=None, **options):
        return self.send("POST", path, body, **options)

    def put(self, path, body=None):
        return self.send("PUT", path, body)

    def patch(self, path, body=None):
        return self.send("PATCH", path, body)

    def delete(self, path):
        return self.send("DELETE", path)

    def list(self, path):
        """Every page of a list."""
        rows = []
        while path:
            page = self.get(path)
            rows += page["results"]
            path = page["next"]
        return rows

    def wait(self, job, state="done", timeout_s=180):
        """Wait for a job to end, require that it ended in `state`, and return it."""

        def ended():
            found = self.get(f"jobs/{job}/")
            return found if found["state"] not in ("queued", "running") else None

        found = wait_for(ended, f"job {job}", timeout_s)
        assert found["state"] == state, f"{found}\n{self.server.output()[-3000:]}"
        return found

    def upload(self, *paths, **fields):
        """Import one recording from its files and return its id."""
        files = [("files", (Path(path).name, Path(path).read_bytes())) for path in paths]
        answer = self.post("recordings/", files=files, data=fields)
        self.wait(answer["job"])
        return answer["id"]

    def advance(self, study, **body):
        """Move a study on, wait for the job that this starts, and return the new phase."""
        answer = self.post(f"studies/{study}/advance/", body)
        if answer["job"]:
            self.wait(answer["job"])
        return answer["phase"]


@dataclass
class User:
    username: str
    token: str
    api: Api


class Server:
    """One installation. As a context manager it serves for the length of the block."""

    def __init__(self, data_dir, command=("serve",), **variables):
        self.data_dir = Path(data_dir)
        self.program = EEGPANEL
        self.command = list(command)
        self.environment = clean_environment(EEGPANEL_DATA_DIR=str(data_dir), **variables)
        self.log = self.data_dir.with_name(self.data_dir.name + ".log")
        self.port = 0
        self.child = None
        self._inside = None

    def __enter__(self):
        return self.start()

    def __exit__(self, *_):
        self.stop()

    @property
    def url(self):
        return f"http://127.0.0.1:{self.port}"

    def output(self):
        return self.log.read_text(errors="replace")

    def start(self):
        """Start serving, on the same port as before if this is a restart."""
        with self.log.open("wb") as log:
            command = [*self.program, *self.command, "--port", str(self.port)]
            self.child = Child(command, env=self.environment, stdout=log, stderr=log)

        def announced():
            assert self.child.alive(), self.output()
            return re.search(r"running at \S+:(\d+)/", self.output())

        self.port = int(wait_for(announced, "the server to start")[1])
        return self

    def stop(self):
        if self._inside:
            self._inside.communicate()
            self._inside = None
        if self.child:
            self.child.process.terminate()
            self.child.end(grace_s=60)

    def run(self, *arguments, check=True):
        """Run another `eegpanel` command on this installation."""
        command = [*self.program, *map(str, arguments)]
        done = subprocess.run(command, env=self.environment, capture_output=True, text=True)
        assert done.returncode == 0 or not check, done.stderr
        return done

    def call(self, function, *args, **kwargs):
        """Run a module-level function with Django set up on this installation's database."""
        if self._inside is None:
            self._inside = subprocess.Popen(
                [sys.executable, "-m", "tests.support.server"],
                cwd=ROOT,
                env=self.environment,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
            )
        pickle.dump(pickle.dumps((function, args, kwargs)), self._inside.stdin)
        self._inside.stdin.flush()
        failure, value = pickle.load(self._inside.stdout)
        assert not failure, failure
        return value

    def user(self, name="user", admin=False):
        """A new account whose username starts with `name`."""
        username = f"{name}-{next(_numbers)}"
        token = self.call(_make_user, username, admin)
        return User(username, token, Api(self, token))

    def api_of(self, username):
        """The API as an account that exists, with a new token."""
        return Api(self, self.call(_make_user, username, False))

    def sign_in_link(self, user, next_path=""):
        return self.url + self.call(_sign_in_link, user.username, next_path)


def _make_user(username, admin):
    from annotation.accounts import tokens

    return tokens.issue(account(username, admin=admin), "tests")


def _sign_in_link(username, next_path):
    from annotation.accounts import links

    return links.sign_in_link(account(username), next_path)


def _answer_calls():
    import django
    from django.db import close_old_connections

    from eegpanel import installation

    answers, sys.stdout = sys.stdout.buffer, sys.stderr
    installation.choose(None)
    django.setup()
    while sys.stdin.buffer.peek(1):
        call = pickle.load(sys.stdin.buffer)
        try:
            close_old_connections()
            function, args, kwargs = pickle.loads(call)
            answer = pickle.dumps((None, function(*args, **kwargs)))
        except Exception:
            answer = pickle.dumps((traceback.format_exc(), None))
        answers.write(answer)
        answers.flush()


if __name__ == "__main__":
    _answer_calls()
