"""The API's one error format: ``{"error": {"code", "message", "fields"}}``."""

from collections.abc import Iterator
from typing import Any

from django.core.exceptions import PermissionDenied
from django.http import Http404
from rest_framework import exceptions, serializers
from rest_framework.response import Response

from analysis.errors import InputError
from annotation.core.plain_errors import place_in_words, reworded

NOT_FOUND = "There is nothing here, or you do not have access to it."


class Conflict(exceptions.APIException):
    """The request is well formed, but the present state does not allow it."""

    status_code = 409

    def __init__(self, message: str, code: str = "conflict") -> None:
        super().__init__(message, code)


class ErrorDetailSerializer(serializers.Serializer[Any]):
    code = serializers.CharField()
    message = serializers.CharField()

    def get_fields(self) -> dict[str, Any]:
        # "fields" cannot be declared as an attribute: serializers use that name themselves.
        messages = serializers.ListField(child=serializers.CharField())
        return {**super().get_fields(), "fields": serializers.DictField(child=messages)}


class ErrorSerializer(serializers.Serializer[Any]):
    error = ErrorDetailSerializer()


def error_body(
    code: str, message: str, fields: dict[str, list[str]] | None = None
) -> dict[str, Any]:
    return {"error": {"code": code, "message": message, "fields": fields or {}}}


def exception_handler(error: Exception, context: dict[str, Any]) -> Response | None:
    """Turn domain and framework errors into the one format. Anything else is a server fault."""
    from rest_framework.views import exception_handler as default_handler

    if isinstance(error, InputError):
        return Response(error_body("invalid", str(error)), status=400)
    if isinstance(error, Http404):
        error = exceptions.NotFound(NOT_FOUND)
    elif isinstance(error, PermissionDenied):
        error = exceptions.PermissionDenied(*error.args[:1])
    response = default_handler(error, context)
    if response is None or not isinstance(error, exceptions.APIException):
        return response
    if isinstance(error, exceptions.ValidationError):
        fields: dict[str, list[str]] = {}
        for name, problem in _problems(error.detail):
            fields.setdefault(name, []).append(problem)
        message = " ".join(
            f"{place_in_words(name)}: {problems[0]}" if name else problems[0]
            for name, problems in fields.items()
        )
        fields.pop("", None)
        response.data = error_body("invalid", message, fields)
    else:
        response.data = error_body(str(error.get_codes()), str(error.detail))
    return response


def _problems(detail: Any, path: str = "") -> Iterator[tuple[str, str]]:
    """Flatten nested validation errors to (dotted field name, message)."""
    if isinstance(detail, dict):
        for key, inner in detail.items():
            step = "" if key == "non_field_errors" else str(key)
            yield from _problems(inner, ".".join(filter(None, [path, step])))
    elif isinstance(detail, list):
        for index, inner in enumerate(detail):
            nested = isinstance(inner, dict | list)
            yield from _problems(inner, f"{path}.{index}".lstrip(".") if nested else path)
    else:
        yield path, reworded(str(detail))
