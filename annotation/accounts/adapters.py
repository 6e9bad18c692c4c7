"""Our rules for django-allauth."""

import logging
from typing import Any

from allauth.account.adapter import DefaultAccountAdapter
from django.http import HttpRequest
from django.urls import reverse

from analysis.caseless import fold
from annotation.accounts.models import User
from annotation.accounts.signals import invitation_presented

_log = logging.getLogger(__name__)


class AccountAdapter(DefaultAccountAdapter):
    def is_open_for_signup(self, request: HttpRequest) -> bool:
        """Only a visitor who holds an open invitation may sign up, by password or by OIDC."""
        answers = invitation_presented.send(None, secret=request.session.get("invitation", ""))
        return any(is_open for _, is_open in answers)

    def clean_username(self, username: str, shallow: bool = False) -> str:
        return super().clean_username(User.normalize_username(username), shallow)

    def _get_login_attempts_cache_key(self, request: HttpRequest, **credentials: Any) -> str:
        """All spellings of a name share one limit on failed sign-ins."""
        return fold(super()._get_login_attempts_cache_key(request, **credentials))

    def is_reauthentication_required(self, *, app: str, **kwargs: Any) -> bool:
        """Someone who signs in only by link or OIDC has nothing to confirm with."""
        if not self.get_reauthentication_methods(self.request.user):
            return False
        return super().is_reauthentication_required(app=app, **kwargs)

    def get_password_change_redirect_url(self, request: HttpRequest) -> str:
        return reverse("home")

    def add_message(
        self,
        request: HttpRequest,
        level: int,
        message_template: str | None = None,
        *args: Any,
        **kwargs: Any,
    ) -> None:
        """Scoring screens show no messages, so a greeting would turn up on some later page."""
        if message_template != "account/messages/logged_in.txt":
            super().add_message(request, level, message_template, *args, **kwargs)

    def send_mail(self, template_prefix: str, email: str, context: dict[str, Any]) -> None:
        """A failure goes to the operator's log: an error page would reveal who has an account."""
        try:
            super().send_mail(template_prefix, email, context)
        except OSError as error:
            _log.error("An account e-mail could not be sent: %s", error)
