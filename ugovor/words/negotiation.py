"""Which of our languages a browser prefers."""

import re

from infra.words.catalogue import Language

_RANGE = re.compile(r"(\*|[a-z]+)(?:-[a-z0-9-]+)?(?:;q=(0(?:\.[0-9]*)?|1(?:\.0*)?))?")


def preferred_language(accept_language: str) -> Language:
    """By the header's weights, and between equal ones by its order. A region does not matter."""
    ranks: dict[str, tuple[float, int]] = {}
    for place, written in enumerate(accept_language.lower().split(",")):
        if found := _RANGE.fullmatch("".join(written.split())):
            rank = (float(found[2] or 1), -place)
            ranks[found[1]] = max(rank, ranks.get(found[1], rank))
    any_other = ranks.get("*", (0.0, 0))
    croatian = ranks.get("hr", any_other)
    english = ranks.get("en", any_other)
    weight, _ = croatian
    return "hr" if weight > 0 and croatian > english else "en"
