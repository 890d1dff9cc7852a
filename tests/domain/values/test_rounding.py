from decimal import Decimal

import pytest

from domain.events.invoices import EarlierInstalment
from domain.values.money import convert_price, percent_of, plain
from domain.values.tariff_models import shared_out
from tests.support.cases import period


@pytest.mark.parametrize(("percent", "price"), [("49.9", "0.050000"), ("50", "0.050101"), ("50.01", "0.050111")])
def test_a_percentage_of_a_price_is_rounded_half_up_to_6_decimals(percent, price):
    assert percent_of(Decimal("0.100201"), Decimal(percent)) == Decimal(price)


@pytest.mark.parametrize(
    ("price", "source", "target", "converted"),
    [
        ("0.49", "HRK", "EUR", "0.065034"),  # 0.0650341…
        ("7.40", "HRK", "EUR", "0.982149"),  # 0.9821487…
        ("0.001", "EUR", "HRK", "0.007535"),  # 0.0075345
    ],
)
def test_a_price_is_converted_half_up_to_6_decimals(price, source, target, converted):
    assert convert_price(Decimal(price), source, target) == Decimal(converted)


@pytest.mark.parametrize(("number", "written"), [("100.0", "100"), ("1.50", "1.5")])
def test_a_plain_number_keeps_its_value_and_has_no_exponent(number, written):
    assert str(plain(Decimal(number))) == written


@pytest.mark.parametrize(("total", "vat"), [("10.02", "2.00"), ("10.03", "2.01")])
def test_the_vat_in_an_instalment_brought_forward_is_rounded_to_the_nearest_cent(total, vat):
    instalment = EarlierInstalment("R-1", period("2016-04-01", "2016-04-30"), "HRK", Decimal(total), Decimal(25))
    assert instalment.vat == Decimal(vat)


@pytest.mark.parametrize(("vt", "nt", "vt_share"), [(24, 76, 2), (25, 75, 3), (30, -10, 10), (-10, 30, 0)])
def test_vt_gets_its_share_half_up_and_nt_the_rest_but_a_negative_register_gets_none(vt, nt, vt_share):
    assert shared_out(10, {"vt": vt, "nt": nt}) == {"vt": vt_share, "nt": 10 - vt_share}
