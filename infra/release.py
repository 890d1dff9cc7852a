"""Which release this is."""

from functools import cache
from hashlib import sha256
from pathlib import Path

_PACKAGES = ("domain", "projections", "consumers", "infra", "ugovor")


@cache
def release() -> int:
    """A digest of the source, since two checkouts can have one version number and different rules."""
    root = Path(__file__).absolute().parents[1]
    digest = sha256()
    files: list[Path] = []
    for package in _PACKAGES:
        files += (root / package).rglob("*.py")
    for file in sorted(files):
        digest.update(file.read_bytes().replace(b"\r", b""))
    return int(digest.hexdigest()[:15], 16)  # It has to fit a BIGINT.
