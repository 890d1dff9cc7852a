import pytest

from tests.soak.processes import Answer
from tests.soak.watch import Standstill, seconds_healthy


@pytest.mark.parametrize(
    ("statuses", "seconds"),
    [
        ([200] * 12, 6),  # Only the answers within the standstill count.
        ([200] * 5 + [503] * 7, 2),
        ([200, 200, 200, 200, 200, 503, 200, 200, 200, 200, 200, 200], 4),  # One 503 does not start the count anew.
        ([200, 200, 200, None, None, None, None, None, 200, 200, 200, 200], 0),  # A frozen consumer claims nothing.
    ],
)
def test_the_time_for_which_health_was_200_in_a_standstill(statuses, seconds):
    answers = [Answer(second, second + 0.1, status, "") for second, status in enumerate(statuses)]
    assert seconds_healthy(answers, Standstill(reached=0, since=1.5, until=8.5)) == seconds
