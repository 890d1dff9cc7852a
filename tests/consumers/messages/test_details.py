"""A customer's phone, further addresses and way of delivery."""

import sqlite3
from contextlib import closing
from pathlib import Path

import psycopg
import pytest

import ugovor
from projections.customers import email_row
from tests.support.files import take, text, xlsx
from tests.support.world import PERSON, day, fact, paid, signed

MORE = {
    "phone": "+385 91 234-5678",
    "mailing_address": "Poštanska 5, 10000 Zagreb",
    "supply_address": "Vikendaška 3, 23250 Pag",
    "delivery": "email",
}
TABLE = Path(__file__).parents[1] / "files/samples/contracts.csv"
HEADER = "contract,date,customer_id,name,oib,address,metering_point,product,starts_on,tariff_model,estimate_jt"
ROW = ["C-1", "2016-03-20", "K-C-1", *PERSON.values(), "0100000001", "hepi", "2016-04-01", "plavi", "100"]


def changed(on, id=None, **customer):
    return fact("customer.changed", on, id=id, channel="email", customer=customer)


def transferred(customer):
    return fact("contract.transferred", "2016-05-01", id="t", customer_id="K-2", customer=customer)


def holder(service, on="2016-12-01"):
    return service.contract("C-1").customer(day(on))


def test_a_message_without_the_later_fields_has_the_digest_of_formats_1_and_2(world, tmp_path):
    asked = fact("refund.requested", "2016-05-01", id="r", channel="email")
    world.given(signed(), changed("2016-04-10", "c", email="a@example.org"), transferred(PERSON), asked)
    world.service.ingest_files(TABLE)
    with closing(sqlite3.connect(tmp_path / "store.db")) as database:
        digests = {digest for (digest,) in database.execute("SELECT digest FROM messages")}
    assert digests >= {  # As the code from before these fields stored them.
        "2df4daf3999fb1bc864a830528d21684",
        "3f46ee56bd024b3908ce6ba92144b016",
        "c056b8ffbf799eee5af84402502f512e",
        "33106a537fd1a6d7e30f1bd50a375b90",
        "beef062286506c6347d9d84aea6b57f3",
        "385e74553c504feba8b8ed525a4da166",
        "d4cae5a2ea584e2e497a6b5d57def9cb",
        "beba9a9e28757c6ae1fbbe9495c890b2",
    }
    assert world.service.ingest([signed(customer=PERSON | dict.fromkeys(MORE))]).duplicate == 1
    assert world.service.ingest([signed(customer=PERSON | {"delivery": "post"})]).rejected == 1


def test_details_are_kept_found_registered_and_copied(each_world, tmp_path):
    service = each_world.given(signed(customer=PERSON | MORE)).bill("2016-05-02").service
    each_world.given(changed("2016-06-01", clear_mailing_address=True))
    assert holder(service, "2016-05-31").model_dump(include=set(MORE)) == MORE
    assert all(service.search(each) for each in ("0912345678", "091/234 5678", "vikendaska"))
    assert not service.search("0912345679")
    (invoice,) = service.invoices(day("2016-05-01"), day("2016-05-31"))
    assert (invoice.address, invoice.mailing_address) == (PERSON["address"], MORE["mailing_address"])
    service.export(tmp_path / "log")
    with ugovor.connect(f"sqlite:///{tmp_path}/copy.db") as copy:
        copy.import_log(tmp_path / "log")
        for on in ("2016-05-31", "2016-06-01"):
            assert holder(copy, on) == holder(service, on)


def test_the_planner_keeps_no_samples_of_them(postgres_url):
    with ugovor.connect(postgres_url) as service, psycopg.connect(postgres_url) as database:
        service.ingest([signed(customer=PERSON | MORE)])
        database.execute("ANALYZE people")
        sampled = {name for (name,) in database.execute("SELECT attname FROM pg_stats WHERE tablename = 'people'")}
    assert sampled == {"contract_id", "message_key", "customer_id"}


def test_where_letters_go_after_each_change(world):
    world.given(signed(customer=PERSON | MORE))
    steps = [
        ({"phone": "01 2345 678"}, MORE["mailing_address"]),
        ({"address": PERSON["address"].upper()}, MORE["mailing_address"]),
        ({"address": "Nova 9, Pag"}, "Nova 9, Pag"),
        ({"address": "Treća 3, Rab", "mailing_address": "Pretinac 1, Rab"}, "Pretinac 1, Rab"),
        ({"clear_mailing_address": True}, "Treća 3, Rab"),
    ]
    for number, (details, expected) in enumerate(steps, 10):
        world.given(changed(f"2016-04-{number}", f"c{number}", **details))
        assert holder(world.service).postal_address == expected
    again = world.service.contract("C-1").message(None, "c14") | {"specversion": "1.0"}
    assert world.service.ingest([again]).duplicate == 1
    world.given(transferred(PERSON | {"oib": "00000000010", "delivery": "post"}) | {"id": "t2"})
    assert world.service.contract("C-1").people[-1].delivery == "post"


@pytest.mark.parametrize(
    "details", [{"clear_mailing_address": False}, {"clear_mailing_address": True, **MORE}, {"delivery": "fax"}]
)
def test_a_change_that_is_empty_or_unclear_is_rejected(world, details):
    assert world.given(signed()).service.ingest([changed("2016-04-10", **details)]).rejected == 1


def test_an_email_address_is_given_by_the_row_that_changed_it(world):
    def giver():
        view = world.service.contract("C-1")
        row = email_row(view.dossier.case(day("2016-12-01")), view.people, "K-C-1")
        return row and row.message_key.split()[-1]

    world.given(signed())
    assert giver() is None
    world.given(changed("2016-04-10", "one", email="a@example.org"), changed("2016-04-11", email="A@example.org"))
    assert giver() == "one"
    world.given(changed("2016-04-12", "two", email="b@example.org"), changed("2016-04-13", phone="0912345678"))
    assert giver() == "two"


@pytest.mark.parametrize(
    ("write", "headings", "cells", "phone", "delivery"),
    [
        (text, ["phone", "delivery"], ["+385 91 2345678", "post"], "+385 91 2345678", "post"),
        (text, ["Telefon", "Način dostave"], ["012345678", "Pošta"], "012345678", "post"),
        (text, ["Mobitel", "Telefon", "Dostava"], ["0912345678", "012345678", "e-mail"], "0912345678", "email"),
        (xlsx, ["Mobitel", "Način dostave računa"], [912345678, "E-pošta"], "0912345678", "email"),
        (xlsx, ["Broj telefona", "delivery"], [385912345678, None], "+385912345678", None),
    ],
)
def test_a_table_of_contracts_has_them(world, tmp_path, write, headings, cells, phone, delivery):
    header = [*HEADER.split(","), "Adresa za dostavu", "Adresa mjernog mjesta", *headings]
    result = take(world, tmp_path, write([header, [*ROW, MORE["mailing_address"], MORE["supply_address"], *cells]]))
    assert (result.applied, result.notes) == (1, [])
    assert holder(world.service).model_dump(include=set(MORE)) == MORE | {"phone": phone, "delivery": delivery}


def test_a_table_with_delivery_is_told_which_column_it_lacks(world, tmp_path):
    with pytest.raises(ugovor.BadInput, match="lacks the columns name"):
        take(world, tmp_path, HEADER.replace("name", "Način dostave") + "\n")


def test_erasure_covers_them_and_spares_parked_money(world, tmp_path):
    new_holder = PERSON | {"name": "Novi Stanar", "oib": "00000000010"}
    transfer = transferred(new_holder)
    transfer["data"]["consent_on"] = "2016-05-01"
    service = world.given(signed(customer=PERSON | MORE), transfer).service
    payment = paid("2016-04-20", "5", "ref:0912345678") | {"remark": "tel 091/234-5678, POSTANSKA 5"}
    service.ingest([payment, "{Vikendaška 3; 00385 91 234-5678".encode("cp1250")])
    assert service.erase("K-C-1").inbox_entries == 2
    kept = b"".join(each.read_bytes() for each in tmp_path.iterdir()).lower()
    assert not any(trace in kept for trace in (b"234-5678", b"tanska", b"vikenda"))
    assert "ref:0912345678" in service.inbox_entry(1).content and service.retry(1).parked == 1
    assert not service.search("+385912345678")
