"""A batch's folder as a download."""

from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryFile
from zipfile import ZipFile

from fastapi.responses import StreamingResponse

from infra.errors import NotFound, Refused
from infra.words.english import say
from projections import results
from ugovor.http.downloads import PIECE_BYTES, attachment


def batch_response(batch: results.Batch) -> StreamingResponse:
    """Only while it is open: a bank file that was handed over or cancelled must not be sent to the bank again."""
    if batch.state != "open":
        raise Refused(say("batch_files_closed", batch=batch.name))
    folder = Path(batch.folder)
    if folder.name != batch.name or not folder.is_dir():
        raise NotFound(say("batch_folder_missing", batch=batch.name))
    return attachment(f"{batch.name}.zip", "application/zip", _zipped(folder))


def _zipped(folder: Path) -> Iterator[bytes]:
    with TemporaryFile() as file:
        with ZipFile(file, "w") as archive:
            for each in sorted(folder.iterdir()):
                if each.is_file() and not each.is_symlink():
                    archive.write(each, f"{folder.name}/{each.name}")
        file.seek(0)
        while piece := file.read(PIECE_BYTES):
            yield piece
