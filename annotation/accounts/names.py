"""Which account a typed username means."""

from analysis.errors import InputError
from annotation.accounts.models import User


def find_account(name: str) -> User | None:
    """The account with this name, whatever its case, active or not.

    Version 0.1.0 ignored only the case of A to Z, so `Émile` and `émile` may both exist. Each
    still answers to the spellings that it did then. Any other spelling raises an `InputError`.
    """
    accounts = list(User.objects.filter(username__iexact=name).order_by("username"))
    typed = User.normalize_username(name)
    matches = (
        [one for one in accounts if one.username == name]
        or [one for one in accounts if one.username == typed]
        or [one for one in accounts if _lower_ascii(one.username) == _lower_ascii(typed)]
        or accounts
    )
    if len(matches) > 1:
        names = " and ".join(f"“{one.username}”" for one in matches)
        raise InputError(f"“{name}” fits the accounts {names}. Type one of these exactly.")
    return matches[0] if matches else None


def _lower_ascii(name: str) -> bytes:
    return name.encode().lower()
