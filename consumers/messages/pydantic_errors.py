"""What pydantic's own errors mean, by their type. Their English is pydantic's, and so cannot be a phrase's."""

from collections.abc import Mapping
from typing import Any

from domain.values.phrases import Phrase, phrase

_MEANINGS = {
    "missing": phrase("check_required"),
    "extra_forbidden": phrase("check_unknown_field"),
    "string_pattern_mismatch": phrase("check_control_characters"),
    "string_type": phrase("check_not_text"),
    "model_type": phrase("check_not_an_object"),
    "dict_type": phrase("check_not_an_object"),
    "list_type": phrase("check_not_a_list"),
    "bool_type": phrase("check_not_yes_or_no"),
    "bool_parsing": phrase("check_not_yes_or_no"),
    "int_type": phrase("check_not_whole"),
    "int_parsing": phrase("check_not_whole"),
    "literal_error": phrase("check_not_a_choice"),
    "date_parsing": phrase("check_not_a_day"),
    "date_from_datetime_parsing": phrase("check_not_a_day"),
}


def meaning_of(error: Mapping[str, Any]) -> Phrase:
    """It holds only the schema's limits, and nothing of the input."""
    limits = error.get("ctx", {})
    match error["type"]:
        case "string_too_short":
            return phrase("check_text_too_short", count=limits["min_length"])
        case "string_too_long":
            return phrase("check_text_too_long", count=limits["max_length"])
        case "too_short":
            return phrase("check_too_few", count=limits["min_length"])
        case "too_long":
            return phrase("check_too_many", count=limits["max_length"])
        case "greater_than_equal":
            return phrase("check_below_least", least=str(limits["ge"]))
        case "less_than_equal":
            return phrase("check_above_most", most=str(limits["le"]))
    return _MEANINGS.get(error["type"], phrase("check_not_valid"))
