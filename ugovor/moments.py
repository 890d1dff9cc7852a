"""Known-at times as people type them."""

from datetime import date, datetime, time

from domain.values.calendar import ZAGREB


def parse_moment(text: str) -> datetime:
    """Without a zone it is Zagreb time, and a day alone means its end."""
    if len(text) <= len("2016-05-02"):
        moment = datetime.combine(date.fromisoformat(text), time.max)
    else:
        moment = datetime.fromisoformat(text)
    if moment.tzinfo is None:
        return moment.replace(tzinfo=ZAGREB)
    return moment
