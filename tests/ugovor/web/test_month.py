"""Running the month in the console."""

import io
import re
from html import unescape
from zipfile import ZipFile

import pytest

from tests.support.english import english_in
from tests.support.jobs import croatian_client, form_of, result_of, submit
from tests.support.office import refund_request
from tests.support.pdfs import text_of
from tests.support.world import day, paid, read, signed


@pytest.fixture
def clerk(office, monkeypatch):
    monkeypatch.setattr("infra.runtime.clock.today", lambda: day("2016-05-23"))
    monkeypatch.setenv("UGOVOR_SEND_FOLDER", str(office.folder))
    return croatian_client(office.service)


def invoices(office):
    return office.service.count_invoices(day("2016-01-01"), day("2016-12-31"))


def test_a_month_is_billed_sent_handed_over_and_closed(office, clerk):
    office.given(signed(), read("2016-03-31", 1000, 500))
    pages = [clerk.get("/month"), clerk.get("/batches")]

    def step(page, ending, **fields):
        pages.append(submit(clerk, page, ending, **fields))
        return pages[-1]

    assert "Izdaj račune" not in step(pages[0], "/bill", on="2016-07-02").text
    preview = step(pages[0], "/bill", on="2016-05-02")
    assert "167,25" in preview.text and invoices(office) == 0
    step(preview, "/bill")
    assert [each.issued_on for each in office.service.show("C-1").invoices] == [day("2016-05-02")]

    assert 'id="failed"' in submit(clerk, pages[0], "/send").text
    preview = step(pages[0], "/send", on="2016-05-02", since="2016-05-01")
    specimen = clerk.get(re.search(r"/jobs/\w+/specimens/invoices", preview.text)[0])
    assert "167,25" in text_of(specimen.content) and clerk.get(f"{preview.url}/specimens/other").status_code == 404
    assert office.batch_folders() == [] and office.service.sending_since() is None
    assert "/batches/post-1" in step(preview, "/send").text
    assert office.service.sending_since() == day("2016-05-01")

    pages += [clerk.get(each) for each in ("/month", "/batches", "/batches/post-1/cancel", "/batches/post-1")]
    assert "otvorena tri dana" in pages[-3].text and "prvo slanje" not in pages[-4].text
    assert "post-1/list.csv" in ZipFile(io.BytesIO(clerk.get("/batches/post-1/files").content)).namelist()
    check = step(pages[-1], "/confirm", on="2016-05-03")
    assert office.went() == []
    address, fields = form_of(check, "/confirm")
    pages += [result_of(clerk, clerk.post(address, data=fields)) for _ in range(2)]
    assert 'id="done"' in pages[-1].text
    assert [each.sent_on for each in office.service.documents("C-1")] == [day("2016-05-03")]
    assert clerk.get("/batches/post-1/files").status_code == 409
    pages += [clerk.get(each) for each in ("/batches", "/batches/post-1", "/batches/post-1/cancel")]

    closed = step(pages[0], "/books", month="2016-05-01")
    known_at = re.search(r'readonly size="32" value="(.*?)"', closed.text)[1]
    assert "133,80" in closed.text
    assert clerk.get(unescape(re.search(r'/books/journal.csv[^"]*', closed.text)[0])).is_success
    office.given(paid("2016-05-10", "61.11"))
    assert "61,11" not in step(clerk.get("/month"), "/books", month="2016-05-01", known_at=known_at).text
    assert "61,11" in step(clerk.get("/month"), "/books", month="2016-05-01").text
    assert [found for page in pages for found in english_in(page.text)] == []


def test_a_reminder_is_held_back_until_it_is_forced_and_the_check_finds_it_paid(office, clerk):
    office.in_arrears()
    month = clerk.get("/month")
    assert "force" not in form_of(month, "/send")[1]
    held = submit(clerk, month, "/send")
    assert "Zadržani dokumenti</dt><dd>1<" in held.text and "for_real" not in held.text
    submit(clerk, submit(clerk, held, "/send", force="1"), "/send")
    office.given(paid("2016-05-23", "500"))
    check = submit(clerk, clerk.get("/batches/post-2"), "/confirm")
    assert "Dokumenti koji više nisu točni: 1" in check.text and "<td>opomena</td>" in check.text


def test_a_bank_batch_is_cancelled_after_a_warning_and_an_auditor_only_reads(office, clerk):
    office.in_credit().given(refund_request("2016-04-06")).send("2016-04-20")
    auditor = croatian_client(office.service, "auditor", clerk.app)
    preview = submit(clerk, clerk.get("/month"), "/bill")
    for address in ("/uploads", "/month", "/batches/bank-1", preview.url):
        actions = re.findall(r'method="post" action="(.*?)"', auditor.get(address).text)
        assert set(actions) - {"/month/books"} == {"/language", "/sign-out"}
    warning = clerk.get("/batches/bank-1/cancel")
    assert "isplaćeni dvaput" in warning.text and office.service.batch("bank-1").state == "open"
    done = submit(clerk, warning, "/cancel")
    assert office.service.batch("bank-1").state == "cancelled"
    assert english_in(warning.text) == english_in(done.text) == english_in(clerk.get("/batches/bank-1").text) == []
