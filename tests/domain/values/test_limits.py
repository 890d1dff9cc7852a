from decimal import Decimal

import pytest

from domain.values.parameters import Parameters
from domain.values.references import check_digit, is_valid


@pytest.mark.parametrize(("allowed", "refused"), [("0", "-0.01"), ("100", "100.01")])
def test_a_coefficient_lies_between_0_and_100(allowed, refused):
    assert Parameters(petty_debt_eur=Decimal(allowed)).petty_debt_eur == Decimal(allowed)
    with pytest.raises(ValueError, match="petty_debt_eur"):
        Parameters(petty_debt_eur=Decimal(refused))


@pytest.mark.parametrize(("digits", "digit"), [("0", "0"), ("6", "0"), ("1", "9")])
def test_remainders_of_0_and_1_give_the_check_digit_0_and_a_remainder_of_2_gives_9(digits, digit):
    assert check_digit(digits) == digit


def test_a_payment_reference_has_at_most_22_characters():
    assert is_valid("0000000000-00000000019")
    assert not is_valid("00000000000-00000000019")
