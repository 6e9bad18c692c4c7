"""Django's sessions and allauth's sign-in, with the two look-ups of every request precompiled."""

from datetime import datetime
from typing import Any
from uuid import UUID

from allauth.account import auth_backends
from django.contrib.auth import BACKEND_SESSION_KEY
from django.contrib.sessions.backends import db
from django.contrib.sessions.models import Session
from django.db.models import QuerySet
from django.utils import timezone

from analysis.errors import InputError
from annotation.accounts.models import User
from annotation.accounts.names import find_account
from annotation.core.precompiled import precompiled


@precompiled
def _session(key: str, now: datetime) -> QuerySet[Session]:
    return Session.objects.filter(session_key=key, expire_date__gt=now)


@precompiled
def _active_user(user_id: UUID) -> QuerySet[User]:
    return User.objects.filter(pk=user_id, is_active=True)


class Backend(auth_backends.AuthenticationBackend):
    def get_user(self, user_id: UUID) -> User | None:
        return _active_user(user_id)

    def _authenticate_by_username(self, username: str, password: str) -> Any:
        """allauth's own would shut out both of two accounts whose names differ only in case."""
        try:
            return self._check_password(find_account(username), password)
        except InputError:
            return None


class SessionStore(db.SessionStore):
    """The name is part of the signature on stored sessions, and so must be Django's."""

    def load(self) -> dict[str, Any]:
        key = self.session_key or ""
        stored = _session(key, timezone.now()) if key.isalnum() else None
        if stored is None:
            self._session_key = None
            return {}
        data = self.decode(stored.session_data)
        if BACKEND_SESSION_KEY in data:  # Those stored by version 0.1.0 name allauth's.
            data[BACKEND_SESSION_KEY] = f"{__name__}.{Backend.__name__}"
        return data
