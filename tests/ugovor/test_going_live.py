import shutil
from datetime import date

import ugovor
from tests.support import manual
from tests.support.world import read, signed
from ugovor import price_book


def test_the_pages_lead_from_an_empty_store_to_the_first_invoices_and_through_a_month(tmp_path):
    shutil.copytree(manual.ROOT / "ugovor/example/going-live", tmp_path / "ugovor/example/going-live")
    done = manual.shell("".join(manual.blocks("going-live.md", "sh")), tmp_path)
    assert done.stdout.count(manual.blocks("going-live.md", "text")[0]) == 2
    assert "unconfirmed" in done.stderr and "2026-0417" in done.stdout
    with ugovor.connect(f"sqlite:///{tmp_path}/live.db") as service:
        answers = [service.show(each, date(2026, 3, 2)) for each in ("U-101", "U-202")]
        assert not service.inbox().messages and not any(each.findings for each in answers)
    billed = [[(x.kind, x.first_day.month, x.last_day.month) for x in each.invoices] for each in answers]
    assert billed == [[("settlement", 2, 2)], [("instalment", 2, 2)]]
    assert [x.balance.outstanding - x.invoices[0].amount for x in answers] == [0, -12]

    manual.shell("".join(manual.blocks("month.md", "sh")), tmp_path)
    with ugovor.connect(f"sqlite:///{tmp_path}/live.db") as service:
        sent = [[each.kind for each in service.documents(contract_id)] for contract_id in ("U-101", "U-202")]
        assert sent == [["invoices", "payout"], ["invoices", "reminder"]]
        assert service.show("U-101", date(2026, 3, 23)).balance.outstanding == 0
        assert [each.contract_id for each in service.suspensions(date(2026, 4, 8))] == ["U-202"]


def test_the_price_book_loads_once_and_a_new_store_has_none(service):
    assert service.count_events() == 0
    first, second = service.load_price_book(), service.load_price_book()
    assert first.applied == second.duplicate > 30 and not first.problems and not second.applied


def test_a_store_with_an_earlier_price_book_takes_what_is_new_and_corrects_its_invoices(service):
    new = [f"{name}-2025-01-01" for name in ("transmission", "distribution", "metering_fee")]
    new.append("default_interest-2026-07-01")
    service.ingest(each for each in price_book.messages("hepi") if each["id"] not in new)
    service.ingest([signed(day="2024-12-01", starts_on="2025-01-01"), read("2024-12-31", 0, 0)])
    service.ingest([read("2025-01-31", 200, 100)])
    service.bill(date(2025, 2, 3))
    loaded = service.load_price_book()
    assert (loaded.applied, loaded.rejected, loaded.parked) == (4, 0, 0)
    (correction,) = service.bill(date(2025, 2, 4), dry_run=True).drafts
    prices = {(x.code, x.register_): str(x.unit_price) for x in correction.lines}
    assert [prices["transmission", each] for each in ("vt", "nt")] == ["0.019324", "0.007432"]
    assert [prices["distribution", each] for each in ("vt", "nt")] == ["0.038649", "0.017838"]
    assert prices["metering_fee", None] == "1.724" and correction.kind == "correction"
    assert any("5.4" in each.text for each in service.statement("C-1", date(2026, 7, 1), date(2026, 7, 31)).entries)
