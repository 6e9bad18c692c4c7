"""A real HTTP server on the test's own database transaction."""

import threading
from contextlib import closing
from wsgiref.simple_server import WSGIRequestHandler, make_server

import pytest
from django.core.handlers.wsgi import WSGIHandler
from django.db import connections, transaction


class _Quiet(WSGIRequestHandler):
    def log_message(self, *_):
        pass


@pytest.fixture
def site(db, settings, monkeypatch):
    """The address of a server that undoes each request's changes, so every call meets one state."""
    settings.ALLOWED_HOSTS = [*settings.ALLOWED_HOSTS, "127.0.0.1"]
    django, connection = WSGIHandler(), connections["default"]

    def undoing(environ, start_response):
        connections["default"] = connection
        with transaction.atomic():
            # Like any WSGI server, close the response: it may hold a file that ends the request.
            with closing(django(environ, start_response)) as response:
                body = b"".join(response)
            connection.check_constraints()  # as a commit would
            transaction.set_rollback(True)
        return [body]

    connection.inc_thread_sharing()
    monkeypatch.setattr(connection, "close_if_unusable_or_obsolete", lambda: None)
    with make_server("127.0.0.1", 0, undoing, handler_class=_Quiet) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()
    connection.dec_thread_sharing()
