"""What each letter says."""

import ast
import inspect
import re
from datetime import date
from decimal import Decimal
from typing import get_args, get_type_hints

import pytest

from domain.events.documents import Letter, OverdueItem
from domain.events.invoices import Supplier
from domain.events.termination import Ground
from domain.lifecycle import termination as rules
from projections import results
from projections.contract.slips import Slip
from tests.support import letters
from tests.support.letters import CUSTOMER, SUPPLIER, written
from tests.support.pdfs import text_of
from ugovor.documents.email import body
from ugovor.documents.letters import reminder, termination
from ugovor.documents.letters.plan import parts_word
from ugovor.documents.letters.text import Paragraph, Table
from ugovor.documents.pdf.letter import render_letter
from ugovor.words.notices import on_paying

OF_A_CUT = re.compile("obustav|isključ|iskop|iskap|prekid|uspostav|operator", re.IGNORECASE)


def words(document, **changes):
    return body([written(document, **changes)], SUPPLIER)


def blocks(letter, kind):
    return [block for block in letter.blocks if isinstance(block, kind)]


def test_there_is_an_example_of_every_letter():
    assert {type(each) for each in letters.LETTERS} == set(get_args(Letter))


@pytest.mark.parametrize("document", letters.LETTERS, ids=lambda each: each.kind)
def test_every_letter_is_laid_out_whole_with_its_day_and_no_code(document):
    letter = written(document)
    on_paper = text_of(render_letter([letter], SUPPLIER).pdf)
    assert "12.03.2026." in on_paper and all(each.text in on_paper for each in blocks(letter, Paragraph))
    for table in blocks(letter, Table):
        assert sum(table.widths) == 174 and {len(row) for row in table.rows} == {len(table.header)}
    bare = written(document, supplier=Supplier(), customer=results.Person(customer_id="K-1"))
    for text in (words(document), body([bare], Supplier())):
        assert not re.search(r"_|None|\.\.|\d{4}-\d\d-\d\d| [,.]", text)


def test_the_reminders_table_adds_up_to_its_slip():
    letter = written(letters.REMINDER)
    (table,) = blocks(letter, Table)
    (slip,) = blocks(letter, Slip)
    assert [row[-1] for row in table.rows] == ["1.000,00", "80,25", "30,00", "10,25", "−20,00", "−5,00"]
    assert table.total[-1] == "1.095,50" and slip.amount == slip.due_at_once == Decimal("1095.50")
    assert (slip.reference, slip.payer) == ("102-3057-89016", CUSTOMER)
    assert "Umanjeno" not in words(letters.REMINDER, disputed=Decimal(0), set_aside=Decimal(0))
    assert set(reminder.ITEMS) == set(get_args(get_type_hints(OverdueItem)["what"]))


@pytest.mark.parametrize("warns", [True, False])
def test_a_reminder_always_offers_help_and_speaks_of_a_cut_only_when_it_may(warns):
    text = words(letters.REMINDER, warns_of_a_cut=warns)
    assert bool(OF_A_CUT.search(text)) == warns
    for each in ("besplatna", "najkasnije do 27.03.2026.", "kamate, koje nisu uračunate", "zanemarite", "obročnoj"):
        assert each in text
    for each in ("podnesite prigovor", "ugroženog kupca", "socijalne skrbi", "savjet", "nema dodatnih troškova"):
        assert each in text


def test_the_notice_of_a_cut_says_what_averts_it():
    (slip,) = blocks(written(letters.SUSPENSION), Slip)
    text = words(letters.SUSPENSION)
    assert slip.due_at_once == Decimal("80.25") and "ako odmah platite 80,25 EUR" in text
    assert "opomene od 10.02.2026." in text and "izbjeći obustavu" in text and "ugroženog kupca" in text


def test_a_price_notice_sets_old_beside_new():
    (table,) = blocks(written(letters.PRICES), Table)
    assert [row[2:] for row in table.rows] == [["0,084512", "0,097189"], ["0,041468", "0,047688"], ["0,982", "1,10"]]
    assert "bez PDV-a" in words(letters.PRICES)


@pytest.mark.parametrize("notice", [letters.PRICES, letters.TERMS], ids=lambda each: each.kind)
def test_a_notice_offers_only_the_ends_that_can_still_be_had(notice):
    both, last, none = (words(notice, on=date(2026, 3, day)) for day in (21, 25, 26))
    assert "zaprimimo do 21.03.2026., ugovor prestaje 31.03.2026." in both
    assert "poslije toga, a do 25.03.2026., ugovor prestaje 30.04.2026." in both
    assert "zaprimimo do 25.03.2026., ugovor prestaje 30.04.2026." in last and "31.03." not in last
    assert "najkasnije 25.03.2026." in last and "istekao" not in last
    assert "istekao je 25.03.2026." in none and "članak 14." in none and "Imate pravo raskinuti" not in none
    assert all("primjenjuju se od 01.04.2026." in text for text in (both, last, none))


def reasons_in_the_rules():
    """The second argument of each `stop` and `require`, and what is assigned to `reason`."""
    found = []
    for node in ast.walk(ast.parse(inspect.getsource(rules))):
        if isinstance(node, ast.Call) and getattr(node.func, "attr", "") in ("stop", "require"):
            found.append(node.args[1])
        elif isinstance(node, ast.Assign) and getattr(node.targets[0], "id", "") == "reason":
            found.append(node.value)
    return {each.value for each in found if isinstance(each, ast.Constant) and each.value}


def test_every_ground_outcome_and_reason_has_words():
    assert set(termination.GROUNDS) == set(get_args(Ground)) == set(rules.GROUNDS)
    assert set(termination.OUTCOMES) == set(termination.TITLES) == set(get_args(rules.Outcome))
    assert set(termination.REASONS) == reasons_in_the_rules() | {"not_on_record"}
    for ground, said in termination.GROUNDS.items():
        assert said in words(letters.TERMINATION, ground=ground)
    for reason, said in termination.REASONS.items():
        assert said in words(letters.TERMINATION, outcome="ineffective", reason=reason, ends_on=None)


def test_a_confirmation_says_when_the_contract_really_ends():
    def said(**changes):
        return words(letters.TERMINATION, **changes)

    failed = {"outcome": "ineffective", "reason": "too_late", "ends_on": None}
    assert "Ugovor prestaje 31.03.2026. u 24:00 sata." in said(on=date(2026, 3, 31))
    assert "Ugovor je prestao 31.03.2026." in said(on=date(2026, 4, 1))
    assert "prestaje 20.03.2026. u 24:00 sata, po drugom zahtjevu" in said(contract_ends_on=date(2026, 3, 20))
    assert "po drugom zahtjevu" in said(**failed) and "ostaje na snazi" not in said(**failed)
    assert "ostaje na snazi" in said(**failed, contract_ends_on=None)
    assert "članak 14." in said(**failed, contract_ends_on=None)
    assert "s našim zahtjevom" in said(by="supplier") and "s našim" not in said()


def test_a_plan_has_a_slip_for_each_unpaid_part_and_gives_an_overdue_one_no_new_day():
    letter = written(letters.PLAN)
    (table,) = blocks(letter, Table)
    assert len(table.rows) == 3 and table.total[2:] == ["150,00", "65,00"]
    assert [(each.purpose, each.amount, each.due_at_once, each.due_on) for each in blocks(letter, Slip)] == [
        ("Obrok 2 od 3", 15, 15, None),
        ("Obrok 3 od 3", 50, 0, date(2026, 3, 12)),
    ]
    assert [count for count in range(1, 32) if parts_word(count) == "obroku"] == [1, 21, 31]


def test_an_answer_has_its_note_and_where_to_turn():
    refused = words(letters.ANSWER, note="Očitanje je točno.\n\nProvjerili smo ga.")
    assert "račun broj 0000000012" in refused and "nismo prihvatili" in refused and "HERA" in refused
    assert "Obrazloženje\n\nOčitanje je točno.\n\nProvjerili smo ga." in refused
    upheld = words(letters.ANSWER, upheld=True, supplier=Supplier(disputes="Centar za mirenje"))
    assert "smo prigovor prihvatili" in upheld and "Centar za mirenje" in upheld and "Obrazloženje" not in upheld
    assert "ustupiti" in words(letters.ANSWER, about="suspension") and "ustupiti" not in refused


def test_the_place_for_disputes_ends_in_one_full_stop():
    supplier = Supplier(disputes="Mirenje d.o.o.")
    for text in (words(letters.ANSWER, supplier=supplier), " ".join(on_paying(supplier))):
        assert "Mirenje d.o.o." in text and ".." not in text


def test_details_are_shown_as_they_stand():
    customer = CUSTOMER.model_copy(
        update={"email": "ana@example.com", "delivery": "email", "mailing_address": "Nova 2"}
    )
    (table,) = blocks(written(letters.DETAILS, customer=customer), Table)
    shown = dict(table.rows)
    assert (shown["Adresa"], shown["Adresa za dostavu pošte"]) == (CUSTOMER.address, "Nova 2")
    assert (shown["Adresa e-pošte"], shown["Način dostave"]) == ("ana@example.com", "e-poštom")
