"""An external database that cannot hold or compare all text."""

from urllib.parse import quote

from eegpanel.embedded.layout import POSTGRES_ROLE, Layout
from tests.support.processes import connect
from tests.support.server import Server


def test_a_database_that_is_not_utf8_is_refused_with_the_way_out(server, tmp_path):
    with connect(server.data_dir, autocommit=True) as database:
        database.execute("CREATE DATABASE ascii ENCODING SQL_ASCII TEMPLATE template0")
    host = quote(Layout(server.data_dir).postgres_host, safe="")
    external = Server(tmp_path / "data", DATABASE_URL=f"postgresql://{POSTGRES_ROLE}@{host}/ascii")

    done = external.run("user", "Émile", check=False)

    assert done.returncode == 1
    assert "encoding is SQL_ASCII, and EEG Panel needs UTF8" in done.stderr
