import html
import re
from concurrent.futures import ThreadPoolExecutor
from datetime import date

import pytest

from tests.support.console import key, previewed, record, sign_in
from tests.support.histories import History, scratch
from tests.support.world import PERSON, paid, read, signed
from ugovor.console.forms import Form

PAYMENT = "/record?contract=C-1&type=payment.booked"


@pytest.fixture
def clerk(client, tokens):
    sign_in(client, tokens["operator"])
    return client


def test_a_preview_stores_nothing_and_a_double_click_records_once(clerk, site):
    before = site.service.count_events()
    reply, confirmed = previewed(clerk, PAYMENT, date="2016-05-10", amount="167,25")
    assert "→ 0.00 EUR" in reply.text and site.service.count_events() == before
    assert clerk.post(PAYMENT, data=confirmed | {"amount": "1"}).status_code == 200  # Not what was previewed.
    assert [clerk.post(PAYMENT, data=confirmed).status_code for _ in range(2)] == [303, 303]
    assert site.service.count_events() == before + 1 and site.service.history("C-1").events[-1].by.startswith("token:")


def test_a_preview_needs_no_lock(service):
    service.ingest([signed()])
    with ThreadPoolExecutor(1) as other, service._store.database.writing():
        found = other.submit(service.preview, paid("2016-05-01", "5")).result(20)
    assert [str(each) for each in found.effects[0].changes] == ["balance 0.00 EUR → -0.66 EUR"]


@pytest.mark.parametrize(
    ("path", "fields", "at", "words"),
    [
        (PAYMENT, {"date": "2016-05-10", "amount": "12,345"}, "amount", "could be"),
        (PAYMENT, {"date": "", "amount": "77"}, "date", "required"),
        (
            "/record?contract=C-1&type=meter.read",
            {"date": "2016-05-10", "registers.vt": "77"},
            "registers.vt",
            "both vt and nt",
        ),
        (
            "/record?contract=C-1&type=termination.requested",
            {"date": "2016-05-10", "channel": "fax", "ground": "supplier_switch"},
            "switch_on",
            "required",
        ),
    ],
)
def test_a_mistake_is_shown_at_its_field_and_the_rest_is_kept(clerk, site, path, fields, at, words):
    reply, confirmed = previewed(clerk, path, **fields)
    assert reply.status_code == 422 and re.search(f'id="e-{at}">[^<]*{words}', reply.text)
    assert all(f'value="{each}"' in reply.text for each in fields.values())
    assert clerk.post(path, data=confirmed).status_code == 422 and site.service.inbox().rejected == 0


def test_a_new_contract_is_recorded_corrected_and_taken_back(clerk, site):
    fields = {"subject": "C-9", "date": "2026-01-10", "customer_id": "K-9", "metering_point": "9", "product": "hepi"}
    fields |= {"starts_on": "2026-02-01", "tariff_model": "plavi", "monthly_estimate_kwh.jt": "100"}
    fields |= {f"customer.{name}": value for name, value in PERSON.items()}
    record(clerk, "/record?type=contract.signed", **fields)
    named = f"contract=C-9&id={site.service.history('C-9').events[0].id}"
    assert PERSON["name"] in clerk.get(f"/correct?{named}").text
    record(clerk, f"/correct?{named}", **fields | {"metering_point": "10"})
    assert site.service.show("C-9").metering_point == "10"
    record(
        clerk,
        f"/take-back?contract=C-9&id={site.service.history('C-9').events[-1].id}",
        date="2026-02-02",
        reason="never signed",
    )
    assert site.service.show("C-9").status == "void"


def test_a_duty_links_to_its_form_and_the_text_stays_out_of_the_log(clerk, site, tmp_path):
    said = {"date": "2016-05-10", "channel": "post", "about": "other", "complete": "true", "text": "Susjed <b>Pero</b>"}
    record(clerk, "/record?contract=C-1&type=complaint.filed", **said)
    page = html.unescape(clerk.get("/contracts/C-1?on=2016-05-11").text)
    (link,) = re.findall(r'"(/record[^"]*answered&complaint=(?:\w+))"', page)
    record(clerk, link, date="2016-05-11", complaint=link.rpartition("=")[2], text="Nije Pero")
    assert not site.due("2016-05-12", "complaint_answer") and "Susjed <b>Pero</b>" in page
    site.service.export(tmp_path / "log", personal_data=False)
    assert "Pero" not in (tmp_path / "log").read_text("utf-8")


def test_the_form_of_any_message_gives_that_message_back():
    for seed in range(6):
        with scratch() as service:
            service.ingest(History(seed).messages)
            view = service.contract("C-1")
            for event in view.history(everything=True).events:
                if not event.type.startswith("message."):
                    message = view.message(event.source, event.id)
                    form = Form(message["type"], message["data"])
                    data = form.read({each.name: each.value for each in form.fields})
                    assert service.ingest([message | {"specversion": "1.0", "data": data}]).duplicate, message


def test_the_inbox_suggests_mends_and_dismisses(clerk, site):
    near = site.show("2016-05-02", "C-2")["payment_reference"][:-1]
    site.given(paid("2016-05-03", "167.25", f"ref:{near}") | {"payer": "KUPAC TESTNI"})
    assert [(x.contract_id, x.signs) for x in site.service.likely_contracts(2)] == [("C-2", ["reference", "payer"])]
    site.service.ingest([read("2016-05-31", 1200, 600, quality="nobody"), b"{broken"])
    record(
        clerk,
        "/mend?entry=3",
        subject="0100000001",
        date="2016-05-31",
        quality="customer",
        **{"registers.vt": "1200", "registers.nt": "600"},
    )
    own = {"key": key(clerk, "/")}
    refused = clerk.post(
        "/inbox/2",
        data=own | {"action": "split", "contract0": "C-1", "amount0": "1", "contract1": "C-2", "amount1": "2"},
    )
    assert refused.status_code == 422 and "add up to 3" in refused.text and 'name="amount1" value="2"' in refused.text
    assert [clerk.post("/inbox/4", data=own | {"action": "dismiss", "reason": "noise"}).status_code for _ in "ab"] == [
        303
    ] * 2
    assert [each.closed_as for each in site.service.inbox("closed").messages] == ["mended", "dismissed"]
    assert site.service.chart("C-1", date(2016, 6, 1)).consumption


def test_mending_changes_nothing_unseen_and_the_original_cannot_come_in_again(clerk, site):
    parked = paid("2016-05-03", "7", "C-77")
    site.service.ingest([parked, paid("2026-05-03", "750", currency="HRK", amout="1", replaces=12.5)])
    form = clerk.get("/mend?entry=3").text
    assert '<option value="HRK" selected>' in form and "left out: <code>amout</code>" in form
    assert (
        previewed(clerk, "/mend?entry=3", subject="C-1", date="2026-05-03", amount="750", currency="HRK")[0].status_code
        == 422
    )
    record(clerk, "/mend?entry=2", subject="C-1", date="2016-05-03", amount="7", currency="HRK")
    assert site.service.ingest([parked]).duplicate == 1


def test_a_payment_is_confirmed_in_words_of_its_own(client, tokens):
    sign_in(client, tokens["operator"])
    payment, reading = (
        client.get(f"/record?contract=C-1&type={each}").text for each in ("payment.booked", "meter.read")
    )
    assert "no part of a balance brought forward" in payment and "implausible" not in payment
    assert "implausible" in reading


def test_a_mailing_address_is_set_and_cleared_and_an_iban_is_shown_by_its_end(clerk, site):
    def change(day, name, value):
        fields = {"date": day, "channel": "email", f"customer.{name}": value}
        record(clerk, "/record?contract=C-1&type=customer.changed", **fields)
        return site.service.contract("C-1").customer(date(2016, 6, 1)).postal_address

    assert change("2016-05-10", "mailing_address", "Pretinac 1, Rab") == "Pretinac 1, Rab"
    assert change("2016-05-11", "clear_mailing_address", "true") == PERSON["address"]
    refund = {"date": "2016-05-12", "channel": "email", "iban": "hr12 1001 0051 8630 0016 0"}
    record(clerk, "/record?contract=C-1&type=refund.requested", **refund)
    page = clerk.get("/contracts/C-1").text
    assert "IBAN …0160" in page and "1863000160" not in page
