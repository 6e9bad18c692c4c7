"""What a study's report and a table's report share. Nothing here needs a database."""

import base64
import hashlib
from collections.abc import Sequence
from typing import Any, Protocol

from django.template import Context, Engine
from django.utils import timezone

from annotation.core.versions import software_versions

MOST_SVG_BYTES = 500_000  # A dense figure is far smaller, and quicker to draw, as PNG.
MOST_ATTACHED_BYTES = 2_000_000  # of a long table, gzipped
_MOST_ROWS_IN_TEXT = 30


class Shown(Protocol):
    """A result with its sections as `annotation.results.items` describes them."""

    @property
    def sections(self) -> Any: ...


def render_document(
    engine: Engine, template: str, entries: Sequence[dict[str, Any]], context: dict[str, Any]
) -> str:
    """One HTML file with nothing to fetch. Each entry has a `result`, `methods` and `settings`."""
    shared = {
        "results": entries,
        "appendix": _long_tables([entry["result"] for entry in entries]),
        "versions": software_versions(),
        "made_at": timezone.now(),
        "stylesheet": _stylesheet(engine),
        "policy": content_security_policy(engine),
    }
    return engine.get_template(template).render(Context(shared | context))


def content_security_policy(engine: Engine) -> str:
    """The report's own style and images, and nothing else, whether it is served or saved."""
    digest = base64.b64encode(hashlib.sha256(_stylesheet(engine).encode()).digest()).decode()
    return f"default-src 'none'; style-src 'sha256-{digest}'; img-src data:; base-uri 'none'"


def embed_figure(item: dict[str, Any], image: bytes) -> None:
    is_png = bytes(image[:4]) == b"\x89PNG"
    item["source"] = _data_url("image/png" if is_png else "image/svg+xml", image)


def is_cut_short(item: dict[str, Any]) -> bool:
    return item["row_count"] > len(item["rows"])


def embed_table(item: dict[str, Any], csv: bytes) -> None:
    item["source"] = _data_url("text/csv", csv)


def _stylesheet(engine: Engine) -> str:
    return engine.get_template("publishing/report.css").render(Context())


def _long_tables(results: Sequence[Shown]) -> list[tuple[Shown, Any, Any]]:
    """The tables that would bury the findings, each given an `anchor` in the appendix."""
    found = [
        (result, section, item)
        for result in results
        for section in result.sections
        for item in section["items"]
        if item.get("row_count", 0) > _MOST_ROWS_IN_TEXT
    ]
    for number, (_, _, item) in enumerate(found, start=1):
        item["anchor"] = f"appendix-{number}"
    return found


def _data_url(content_type: str, content: bytes) -> str:
    return f"data:{content_type};base64,{base64.b64encode(content).decode()}"
