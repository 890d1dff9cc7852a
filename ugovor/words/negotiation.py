"""Which of our languages a browser prefers."""

import re

from infra.words.catalogue import Language

# One item of the header, such as `hr-hr;q=0.8`.
_RANGE = re.compile(r"(?P<language>\*|[a-z]+)(?:-[a-z0-9-]+)?(?:;q=(?P<weight>0(?:\.[0-9]*)?|1(?:\.0*)?))?")


def preferred_language(accept_language: str) -> Language:
    """By the header's weights, and between equal ones by its order. A region does not matter."""
    ranks: dict[str, tuple[float, int]] = {}
    for place, written in enumerate(accept_language.lower().split(",")):
        if found := _RANGE.fullmatch("".join(written.split())):
            language = found["language"]
            rank = (float(found["weight"] or 1), -place)
            if language not in ranks or rank > ranks[language]:
                ranks[language] = rank
    any_other = ranks.get("*", (0.0, 0))
    croatian = ranks.get("hr", any_other)
    english = ranks.get("en", any_other)
    croatian_weight, _ = croatian
    if croatian_weight > 0 and croatian > english:
        return "hr"
    return "en"
