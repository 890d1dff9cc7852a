"""Sending by e-mail, on a real SMTP server: what other billing systems' users report most must not happen."""

import pytest

import ugovor
from tests.support.mail import SmtpServer
from tests.support.office import IBAN, by_email, refund_request
from tests.support.pdfs import looked_at, text_of
from tests.support.world import day, fact, message, paid, retraction, signed

ADDRESS = "kupac@dom.example"


def homes(office, count):
    for number in range(count):
        customer = by_email(f"dom{number}@dom.example", name=f"Kupac Broj{number}")
        estimate = {"vt": 100 * (number + 1), "nt": 0}
        office.given(
            signed(f"C-{number}", customer=customer, metering_point=f"P{number}", monthly_estimate_kwh=estimate)
        )
    return office.bill("2016-05-02")


def bounce(received, on, contract="C-1"):
    return message("document.bounced", contract, on, document=received.message["Message-ID"])


def test_each_gets_their_own_invoice_with_the_right_sum_once_over_one_connection(each_office, smtp):
    run = homes(each_office, 3).send("2016-05-02")
    assert (run.emailed, run.batches, smtp.connections) == (3, [], 1)
    for number, mail in enumerate(smtp.received):
        (invoice,) = each_office.show("2016-05-02", f"C-{number}")["invoices"]
        text = text_of(mail.pdf)
        assert (mail.sender, mail.recipients) == ("racuni@opskrba.example", [f"dom{number}@dom.example"])
        assert [other for other in range(3) if f"Broj{other}" in text] == [number]
        assert invoice["to_pay"].replace(".", ",") in mail.text and invoice["number"] in text
        (sent,) = each_office.service.documents(f"C-{number}")
        assert mail.message["Message-ID"] == f"<{sent.message_id}@opskrba.example>"
        assert text_of(each_office.service.document_pdf(f"C-{number}", sent.id)) == text
    assert int(looked_at(mail.pdf)[1][0].split("\n")[2]) == int(invoice["to_pay"].replace(".", ""))
    assert each_office.send("2016-05-03", full=True).totals == []


@pytest.mark.parametrize("tls", ["starttls", "implicit"])
def test_a_run_logs_in_over_tls(office, monkeypatch, tls):
    with SmtpServer(tls=tls, login=("računi", "p@ss:word")) as server:
        monkeypatch.setenv("UGOVOR_SMTP_URL", server.url)
        monkeypatch.setenv("UGOVOR_SMTP_CAFILE", str(server.cafile))
        assert homes(office, 1).send("2016-05-02").emailed == 1
        assert server.received[0].over_tls and server.received[0].logged_in


@pytest.mark.parametrize(
    "customer", [by_email(delivery="post"), by_email("a@dom.example\r\nBcc: b@dom.example"), by_email(None)]
)
def test_whoever_did_not_choose_it_or_cannot_be_mailed_gets_a_letter(office, smtp, customer):
    office.given(signed(customer=customer)).bill("2016-05-02").goes("2016-05-02")
    assert (office.went(), smtp.received) == ([("invoices", "post", "K-C-1")], [])


@pytest.mark.parametrize("stage", ["GREETING", "EHLO", "MAIL", "RCPT", "DATA", "MESSAGE", "KEPT"])
@pytest.mark.parametrize("fault", ["451 4.3.0 Try later", "cut"])
def test_what_failed_is_not_marked_as_sent_and_goes_later_under_the_same_id(office, smtp, stage, fault):
    smtp.cut(stage) if fault == "cut" else smtp.answer(stage, fault)
    run = homes(office, 1).send("2016-05-02")
    assert (run.emailed, run.failed, run.batches, office.went("C-0")) == (0, 1, [], [])
    assert run.problems[0].reason and "dom0" not in run.model_dump_json()
    smtp.behave()
    assert office.send("2016-05-03").emailed == 1
    assert len({mail.message["Message-ID"] for mail in smtp.received}) == 1


def test_a_dead_server_is_given_up_and_the_batches_are_still_written(office, smtp):
    smtp.cut("GREETING")
    run = homes(office, 6).given(signed("by-post")).bill("2016-05-02").send("2016-05-02")
    assert (run.failed, smtp.connections, [each.documents for each in run.batches]) == (6, 3, [1])


def test_one_full_mailbox_holds_up_nobody_else(office, smtp):
    smtp.answer("RCPT", "452 4.2.2 Mailbox full", recipient="dom1@dom.example")
    run = homes(office, 3).send("2016-05-02")
    assert (run.emailed, [each.contract_id for each in run.problems]) == (2, ["C-1"])


def test_a_refused_address_gets_letters_until_it_changes(office, smtp):
    def changed(on, address):
        return fact("customer.changed", on, channel="email", customer={"email": address})

    smtp.answer("RCPT", "550 5.1.1 No such user", recipient=ADDRESS)
    run = office.given(signed(customer=by_email())).bill("2016-05-02").send("2016-05-02")
    assert (run.moved_to_post, run.failed, run.batched) == (1, 0, 1)
    smtp.behave()
    office.hand_over("2016-05-02")
    office.given(changed("2016-05-03", ADDRESS.upper())).goes("2016-05-03")
    office.given(changed("2016-05-04", "drugi@dom.example")).goes("2016-05-04")
    assert [way for _, way, _ in office.went()] == ["post", "post", "email"]


@pytest.mark.parametrize("stage", ["AUTH", "MAIL"])
def test_a_refused_login_or_sender_stops_the_run_and_moves_nobody_to_post(office, monkeypatch, stage):
    homes(office, 2).given(signed("A-by-post")).bill("2016-05-02")
    with SmtpServer(tls="starttls", login=("user", "secret")) as server:
        monkeypatch.setenv("UGOVOR_SMTP_URL", server.url)
        server.answer(stage, "535 5.7.8 No" if stage == "AUTH" else "550 5.7.1 Not you")
        with pytest.raises(ugovor.Refused, match="nobody was moved to post"):
            office.send("2016-05-02")
        assert (office.batch_folders(), office.service.batches()) == ([], [])
        server.behave()
        run = office.send("2016-05-02")
    assert (run.emailed, run.batched) == (2, 1)


def test_a_reminder_that_bounced_counts_for_nothing_and_goes_again_by_post(office, smtp):
    office.in_arrears(by_email()).goes("2016-05-22")
    assert office.show("2016-06-10")["suspension_permitted"]
    bounced = bounce(smtp.received[-1], "2016-05-23")
    assert [x["code"] for x in office.given(bounced).show("2016-06-10")["suspension_obstacles"]] == ["no_reminder"]
    assert office.due("2016-05-23", "reminder") == ["2016-05-18"]
    assert [office.goes("2016-05-23"), office.goes("2016-05-24")] == [["reminder"], []]
    assert [(each.way, each.bounced) for each in office.service.documents("C-1")][1:] == [
        ("email", True),
        ("post", False),
    ]
    assert office.bill("2016-06-01").send("2016-06-01").emailed == 0
    office.hand_over("2016-06-01")
    assert office.given(retraction(bounced)).bill("2016-07-01").send("2016-07-01").batched == 0


def test_an_invoice_that_bounced_goes_by_post_even_to_a_new_address_and_its_time_starts_anew(office, smtp):
    office.in_arrears(by_email()).given(bounce(smtp.received[0], "2016-05-20"))
    office.given(fact("customer.changed", "2016-05-20", channel="email", customer={"email": "drugi@dom.example"}))
    assert office.goes("2016-05-22") == ["details_confirmation", "invoices"]
    assert office.went()[-1] == ("invoices", "post", "K-C-1")
    assert [office.goes("2016-06-05"), office.goes("2016-06-06")] == [[], ["reminder"]]


def test_an_address_that_bounced_is_not_tried_for_the_customers_other_contract(office, smtp):
    office.in_arrears(by_email()).given(bounce(smtp.received[0], "2016-05-03"))
    office.given(signed("C-2", customer_id="K-C-1", customer=by_email(), metering_point="P2")).bill("2016-05-03")
    run = office.send("2016-05-03")
    assert (run.emailed, run.batched, len(office.rows("post-1"))) == (0, 2, 1)


def test_a_bounce_that_names_nothing_is_a_finding_and_keeps_an_address_out_of_the_log(office):
    office.given(signed(), fact("document.bounced", "2016-05-03", document=ADDRESS))
    assert "bounce_unmatched" in office.findings("2016-05-03")
    assert "kupac@" not in office.service.history("C-1").model_dump_json()


def test_nobody_is_chased_who_pays_while_the_run_goes_on(office, smtp):
    homes(office, 3).goes("2016-05-02")
    smtp.on_message = lambda _: office.service.ingest([paid("2016-05-22", "999.00", "C-2", id="just-in-time")])
    assert office.send("2016-05-22").emailed == 2
    assert office.facts("reminder.sent", "C-2") == []


def test_an_address_that_changes_while_the_run_goes_on_is_followed(office, smtp):
    change = message("customer.changed", "C-1", "2016-05-02", channel="email", customer={"email": "novi@dom.example"})
    smtp.on_message = lambda _: office.service.ingest([change])
    homes(office, 2).send("2016-05-02")
    assert [mail.recipients[0] for mail in smtp.received] == ["dom0@dom.example"] + 2 * ["novi@dom.example"]


def test_no_email_goes_without_the_suppliers_address(office, smtp, monkeypatch):
    monkeypatch.delenv("UGOVOR_SUPPLIER_EMAIL")
    with pytest.raises(ugovor.BadInput, match="UGOVOR_SUPPLIER_EMAIL"):
        homes(office, 1).send("2016-05-02")


def test_no_address_or_iban_is_in_the_log_or_what_is_published_and_erasure_leaves_none(office, smtp, tmp_path):
    office.given(signed(customer=by_email()), paid("2016-04-05", "100.00"), refund_request("2016-04-10"))
    office.given(fact("termination.requested", "2016-03-25", ground="deregistration", channel="email"))
    assert office.goes("2016-04-10") == ["payout", "termination_confirmation"]
    office.given(bounce(smtp.received[0], "2016-04-11")).goes("2016-04-11")
    assert IBAN in (office.folder / "bank-1/bank-1.xml").read_text("utf-8")
    office.service.overview()
    with office.service._store.database.reading() as tx:
        kept = repr(
            [tx.rows(f"SELECT * FROM {table}") for table in ("stored_events", "outbox", "batches", "portfolio")]
        )
    assert "document.sent" in kept and ADDRESS not in kept and IBAN not in kept
    office.service.erase("K-C-1")
    stored = b"".join(file.read_bytes() for file in tmp_path.glob("store.db*"))
    assert ADDRESS.encode() not in stored and IBAN.encode() not in stored
    assert office.service.show("C-1", day("2016-04-11")).balance.outstanding == 0
