import io
import zipfile

import pytest

from analysis.readers.inspection import inspect
from analysis.readers.options import Options
from tests.support.uploading import upload


def zipped(path):
    """A folder, or a file with the others that start as its name does."""
    files = path.rglob("*") if path.is_dir() else path.parent.glob(path.name.split(".")[0] + ".*")
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        for file in files:
            archive.write(file, file.relative_to(path.parent))
    return data.getvalue()


def _essentials(found):
    keys = ("label", "kind", "unit", "rate_hz", "bad", "min", "max")
    return {
        "channels": [
            [one["electrode"] or None, *(one[key] for key in keys)] for one in found["channels"]
        ],
        "annotations": [
            (one["onset_s"], one["duration_s"], one["text"], one.get("extra", {}))
            for one in found["annotations"]
        ],
        **{key: found[key] for key in ("duration_s", "gaps", "joins_s")},
    }


@pytest.fixture
def read_both_ways(manager):
    """What `inspect` says of a path, once an upload has given the same, with the recording's id."""

    def read(path, **options):
        inspected = inspect(path, Options(**options))
        recording_id, _ = upload(manager, {"upload.zip": zipped(path)}, **options)
        imported = manager.get(f"recordings/{recording_id}/")
        imported["annotations"] = manager.list(f"recordings/{recording_id}/annotations/")
        assert _essentials(imported) == _essentials(inspected)
        about_the_batch = (
            "These files were not used",
            "Another recording",
            "participants.tsv gave",
        )
        assert [one for one in imported["warnings"] if not one.startswith(about_the_batch)] == [
            one for one in inspected["warnings"] if not one.startswith(about_the_batch)
        ]
        return inspected | {"id": recording_id}

    return read
