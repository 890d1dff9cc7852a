"""Uploaded files, between their preview and their taking. They hold personal data, so none is kept for long."""

import os
import re
import secrets
import shutil
import tempfile
import threading
import time
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from hashlib import file_digest
from pathlib import Path
from typing import BinaryIO

from infra.errors import NotFound, Refused
from infra.words.english import say

MAX_UPLOAD_BYTES = 200_000_000
KEPT_MINUTES = 60
LONGEST_NAME = 120
_FOLDER_PREFIX = "ugovor-upload-"


@dataclass
class Upload:
    id: str
    name: str
    folder: Path
    size: int
    digest: str
    last_job: str = ""
    in_use: threading.Lock = field(default_factory=threading.Lock)

    @property
    def path(self) -> Path:
        return self.folder / "content"

    @property
    def is_waiting(self) -> bool:
        return self.path.exists()

    @contextmanager
    def reading(self) -> Iterator[Path]:
        """By one job at a time. Afterwards the file is kept for `KEPT_MINUTES` again."""
        with self._alone():
            if not self.is_waiting:
                raise NotFound(say("upload_is_gone"))
            _touch(self.folder)
            try:
                yield self.path
            finally:
                _touch(self.folder)

    def discard(self) -> None:
        with self._alone():
            self.delete()

    def delete(self) -> None:
        shutil.rmtree(self.folder, ignore_errors=True)

    @contextmanager
    def _alone(self) -> Iterator[None]:
        if not self.in_use.acquire(blocking=False):
            raise Refused(say("upload_in_use"))
        try:
            yield
        finally:
            self.in_use.release()


class Uploads:
    def __init__(self) -> None:
        self._uploads: dict[str, Upload] = {}
        self._lock = threading.Lock()

    def keep(self, content: BinaryIO, given_name: str) -> Upload:
        """The same file under the same name, as from a double click, is kept once."""
        folder = Path(tempfile.mkdtemp(prefix=_FOLDER_PREFIX))  # Only its owner can enter it.
        try:
            with (folder / "content").open("w+b") as file:
                shutil.copyfileobj(content, file)
                size = file.tell()
                file.seek(0)
                digest = file_digest(file, "sha256").hexdigest()
        except OSError:
            shutil.rmtree(folder, ignore_errors=True)
            raise Refused(say("upload_not_kept")) from None
        upload = Upload(secrets.token_hex(8), plain_name(given_name), folder, size, digest)
        with self._lock:
            for earlier in self.waiting():
                if (earlier.name, earlier.digest) == (upload.name, upload.digest):
                    upload.delete()
                    return earlier
            self._uploads[upload.id] = upload
        return upload

    def find(self, upload_id: str) -> Upload:
        """Also one that was just taken, so that the second of a double click finds its job."""
        upload = self._uploads.get(upload_id)
        if upload is None:
            raise NotFound(say("upload_is_gone"))
        return upload

    def waiting(self) -> list[Upload]:
        return [each for each in list(self._uploads.values()) if each.is_waiting]

    def delete_old(self) -> None:
        """Also what a server that was killed has left behind."""
        for upload in list(self._uploads.values()):
            if upload.in_use.locked():
                _touch(upload.folder)
            elif not upload.is_waiting:
                del self._uploads[upload.id]
        for folder in Path(tempfile.gettempdir()).glob(f"{_FOLDER_PREFIX}*"):
            with suppress(OSError):  # It may be another user's, or gone by now.
                if time.time() - folder.stat().st_mtime > KEPT_MINUTES * 60:
                    shutil.rmtree(folder)

    def delete_all(self) -> None:
        for upload in self.waiting():
            upload.delete()


def plain_name(given: str) -> str:
    """Without the folders that some browsers send, and without what cannot be printed."""
    last_part = re.split(r"[/\\]", unicodedata.normalize("NFC", given))[-1]
    printable = "".join(each if each.isprintable() else " " for each in last_part)
    name = " ".join(printable.split())
    return name[-LONGEST_NAME:].strip() or "datoteka"  # The end is kept, since it says what kind of file it is.


def _touch(folder: Path) -> None:
    with suppress(OSError):
        os.utime(folder)
