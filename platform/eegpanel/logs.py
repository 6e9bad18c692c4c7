"""Keep the secrets that travel in addresses out of the log."""

import logging
import re

# Sign-in links, invitations, password resets, and a single sign-on provider's answer.
# A path may itself be a parameter, as in `?next=%2Fjoin%2F...`.
_BEFORE_SECRET = "/accounts/link/|/join/|/password/reset/key/|[?&]code=|[?&]state="
_SECRET = re.compile(f"({_BEFORE_SECRET.replace('/', '(?:/|%2F)')})[^\\s/&'\"]+", re.IGNORECASE)


class Formatter(logging.Formatter):
    """Django and gunicorn both quote the address of a request that fails."""

    def format(self, record: logging.LogRecord) -> str:
        return _SECRET.sub(r"\1[hidden]", super().format(record))
