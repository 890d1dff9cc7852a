from pathlib import Path

from tests.support.surface import surface


def test_all_that_was_released_is_still_there():
    """A release adds its lines to the file. None is ever taken out."""
    released = Path(__file__).with_name("released_surface.txt").read_text("utf-8").splitlines()
    assert len(released) > 1_000
    assert sorted(set(released) - surface()) == []
