"""What the operator configures: environment variables and the data folder."""

import os
import secrets
import tempfile
from contextlib import suppress
from pathlib import Path
from urllib.parse import urlsplit

from analysis.errors import InputError

DEFAULT_PORT = 8000


def option(name: str, default: str = "") -> str:
    """The variable `EEGPANEL_<name>`; an empty one counts as unset."""
    return os.environ.get(f"EEGPANEL_{name}") or default


def count(name: str, default: int) -> int:
    """The variable `EEGPANEL_<name>` as a whole number of at least 1."""
    text = option(name, str(default))
    if not text.isdecimal() or int(text) < 1:
        raise InputError(f"EEGPANEL_{name} is {text!r}; it must be a whole number, 1 or more.")
    return int(text)


def data_dir() -> Path:
    """The data folder, which need not exist yet."""
    shared = Path(os.environ.get("XDG_DATA_HOME") or "~/.local/share")
    return Path(option("DATA_DIR", str(shared / "eegpanel"))).expanduser().resolve()


def frontend_dir() -> Path:
    """The templates and built files: inside the package in a wheel, and else in the source tree."""
    package = Path(__file__).resolve().parent
    in_wheel = package / "frontend"
    return in_wheel if in_wheel.is_dir() else package.parents[1] / "frontend"


def private_folder(path: Path) -> Path:
    """Make a folder for its owner alone. One that exists keeps its permissions."""
    try:
        path.mkdir(mode=0o700, parents=True, exist_ok=True)
    except FileExistsError as error:
        raise InputError(f"{path} is a file, but a folder is needed.") from error
    return path


def secret_key() -> str:
    """The configured key, or the one generated for this data folder on first use."""
    if configured := option("SECRET_KEY"):
        return configured
    path = private_folder(data_dir()) / "secret_key"
    if not path.exists():
        with tempfile.NamedTemporaryFile("w", dir=path.parent) as draft:
            draft.write(secrets.token_urlsafe(50))
            draft.flush()
            os.fsync(draft.fileno())
            with suppress(FileExistsError):  # Another command was first, and its key stands.
                os.link(draft.name, path)
    return path.read_text().strip()


def public_url() -> str:
    """The address that users open: the configured one, else where `serve` last listened."""
    remembered = data_dir() / "address"
    default = remembered.read_text().strip() if remembered.exists() else ""
    url = option("PUBLIC_URL", default or f"http://127.0.0.1:{DEFAULT_PORT}").rstrip("/")
    parts = urlsplit(url)
    if parts.scheme not in ("http", "https") or not parts.hostname or parts.path:
        raise InputError(
            f"EEGPANEL_PUBLIC_URL is {url!r}; it must be an address without a path, "
            "such as https://eeg.example.org."
        )
    return url


def remember_address(url: str) -> None:
    """Note where `serve` listens, so that other commands print links that work."""
    (private_folder(data_dir()) / "address").write_text(url)


def server_url(variable: str, *schemes: str) -> str:
    """The address of an external server, or "" if none is set. Errors never quote the password."""
    url = os.environ.get(variable, "")
    try:
        parts = urlsplit(url)
        usable = parts.scheme in schemes and parts.port != 0
    except ValueError:
        usable = False
    if url and not usable:
        raise InputError(
            f"{variable} must look like {schemes[0]}://user:password@host:port/..., "
            "with any punctuation in the password percent-encoded."
        )
    return url
