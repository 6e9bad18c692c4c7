"""The server that the API's tests call."""

import gc
from urllib.request import ProxyHandler, build_opener
from wsgiref.handlers import BaseHandler
from wsgiref.util import FileWrapper

import pytest

from annotation.accounts.models import User


class CollectingWrapper(FileWrapper):
    """A collection while a file is in use decides the order in which its layers are closed."""

    def __init__(self, *args):
        super().__init__(*args)
        gc.collect(0)


@pytest.fixture
def no_automatic_collection():
    gc.disable()
    yield
    gc.enable()


def test_a_download_leaves_nothing_that_closes_the_database_later(
    no_automatic_collection, site, monkeypatch
):
    """Closing a served file ends its request, and that closes a connection in a transaction.

    If the server leaves the file open, the garbage collector closes it during some later test.
    """
    monkeypatch.setattr(BaseHandler, "wsgi_file_wrapper", CollectingWrapper)
    fetch = build_opener(ProxyHandler({})).open
    assert fetch(f"{site}/static/admin/css/base.css").read()
    assert fetch(f"{site}/accounts/login/").read()  # By now the download's request is over.
    monkeypatch.undo()  # As in a later test, nothing protects the connection.

    gc.collect()

    assert User.objects.count() == 0
