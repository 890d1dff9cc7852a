"""Gives any pytest suite the fixture `ugovor_service`, once ugovor is installed."""

from collections.abc import Iterator

import pytest

from ugovor.service import Service, connect


@pytest.fixture
def ugovor_service() -> Iterator[Service]:
    """A service on an empty store of its own."""
    with connect("sqlite:///:memory:") as service:
        yield service
