"""Known-at times as people type them."""

from datetime import date, datetime, time

from domain.values.calendar import ZAGREB


def parse_moment(text: str) -> datetime:
    """Without a zone it is Zagreb time, and a day alone means its end."""
    moment = datetime.combine(date.fromisoformat(text), time.max) if len(text) <= 10 else datetime.fromisoformat(text)
    return moment if moment.tzinfo else moment.replace(tzinfo=ZAGREB)
