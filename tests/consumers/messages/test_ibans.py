"""The account that a refund goes to is personal data."""

import json
import sqlite3
from contextlib import closing

import pytest
from stdnum import iban

from infra.tables import notes
from tests.support.files import take, text
from tests.support.world import PERSON, day, fact, message, replacing, retraction, signed


def account(number, bank="2340009"):
    return f"HR{iban.calc_check_digits(f'HR00{bank}{number}')}{bank}{number}"


HERS = account("3211111987")
NEXT = PERSON | {"name": "Novi Stanar", "oib": "00000000010"}


def asked(number, on="2016-04-10", contract="C-1", **more):
    return message("refund.requested", contract, on, **{"channel": "email", "iban": number} | more)


def transfer():
    return fact("contract.transferred", "2016-05-01", customer_id="K-2", customer=NEXT, consent_on="2016-05-01")


def kept_for(service, request):
    with service._store.database.reading() as tx:
        return list(notes.find(tx, [f"test\n{request['id']}"]).values())


def all_bytes(folder):
    return b"".join(each.read_bytes() for each in folder.iterdir()).replace(b" ", b"").upper()


@pytest.mark.parametrize(
    ("written", "compact"),
    [
        (iban.format(HERS).lower(), HERS),
        (account("3211111987", bank="9999999"),) * 2,
        ("BE71\u00a00961 2345 6769", "BE71096123456769"),
    ],
)
def test_it_is_kept_compact_under_the_key_of_its_message(world, written, compact):
    request = asked(written)
    service = world.given(signed(), request).service
    assert kept_for(service, request) == [compact]
    again = service.contract("C-1").message(None, request["id"]) | {"specversion": "1.0"}
    assert service.ingest([again]).duplicate == 1
    assert service.ingest([asked(account("3211111988"), id=request["id"])]).rejected == 1


def test_only_the_notes_and_the_inbox_hold_it(world, tmp_path, caplog):
    caplog.set_level("DEBUG")
    service = world.given(signed(), asked(HERS)).service
    wrong = [HERS[:-1] + "0", HERS + "1", "XX" + HERS[2:], HERS[4:], HERS * 4, int(HERS[2:])]
    result = service.ingest(map(asked, wrong))
    assert [each.field for each in result.problems] == ["data.iban"] * len(wrong)
    table = text([["Ugovor", "Datum", "Kanal", "IBAN"], ["C-1", "2016-04-11", "pošta", HERS]])
    assert take(world, tmp_path, table, table="refund.requested").applied == 1
    history = service.history("C-1")
    assert [each.note for each in history.events if each.note] == ["IBAN …1987"] * 2
    service.export(tmp_path / "log", personal_data=False)
    with closing(sqlite3.connect(tmp_path / "store.db")) as database:
        published = str(database.execute("SELECT event FROM outbox").fetchall())
    log = (tmp_path / "log").read_text("utf-8")
    assert '"has_iban":true' in log and "message.rejected" in published
    for said in (log, published, history.model_dump_json(), str(result.problems), caplog.text):
        assert "3211111" not in said


def test_erasure_leaves_it_nowhere_and_spares_the_next_holders(each_world, tmp_path):
    replaced, retracted = asked(account("3211111001")), asked(account("3211111002"))
    misplaced = asked(HERS, contract="C-2")
    not_hers = asked(account("3200000555"))
    moved = replacing(not_hers, asked(account("3200000555"), contract="C-2"))
    next_holders = asked(account("3200000777"), "2016-05-10")
    each_world.given(signed(), signed("C-2", metering_point="2"), transfer(), next_holders, not_hers, moved)
    each_world.given(replaced, replacing(replaced, asked(HERS)), retracted, retraction(retracted))
    service = each_world.given(misplaced, replacing(misplaced, asked(HERS))).service
    parked = [asked(account("3211111003"), replaces="unknown"), asked(iban.format(HERS).lower(), contract="C-9")]
    rejected = [
        asked("HR0023400093211111004"),
        asked(account("3211111005"), channel="pigeon"),
        asked(account("3211111006")) | {"type": "refund.request"},
        json.dumps(asked(iban.format(account("3211111007"))))[:-1],
        f"<IBAN>{HERS}</IBAN>",
    ]
    service.ingest([*parked, *rejected])
    assert service.erase("K-C-1").inbox_entries == 7
    service.export(tmp_path / "log")
    (tmp_path / "inbox").write_text("".join(service.inbox_entry(each.id).content for each in service.inbox().messages))
    assert b"3211111" not in all_bytes(tmp_path)
    assert kept_for(service, next_holders) == [account("3200000777")]
    assert kept_for(service, moved) == [account("3200000555")]
    assert service.retry().parked == 2


def test_erasing_a_customer_who_was_named_by_mistake_spares_the_right_one(world):
    wrong = signed()
    service = world.given(wrong, replacing(wrong, signed(id="right", customer_id="K-2", customer=NEXT))).service
    service.erase("K-C-1")
    assert service.contract("C-1").customer(day("2016-05-01")).name == NEXT["name"]


def test_a_replacement_does_not_show_it_as_its_reason(world):
    wrong, misplaced = asked(account("3211111001")), asked(HERS)
    world.given(signed(), signed("C-2", metering_point="2"), wrong, misplaced)
    world.given(replacing(wrong, asked(HERS)), replacing(misplaced, asked(HERS, contract="C-2")))
    for contract in ("C-1", "C-2"):
        view = world.service.contract(contract)
        for answer in (view.history(everything=True), view.explain(None, day("2016-06-01"))):
            assert "3211111" not in answer.model_dump_json()
