from domain.values.references import beginnings, check_digit, possible_first_parts


def test_a_first_part_may_be_all_the_digits():
    assert beginnings("220000010") == ["22000001", "220000010"]


def test_only_a_right_reference_is_taken_to_have_lost_its_hyphens():
    digits = "2200000101251002"
    wrong = str((int(check_digit(digits)) + 1) % 10)
    assert "2200000101" in possible_first_parts(digits + check_digit(digits))
    assert possible_first_parts(digits + wrong) == []
