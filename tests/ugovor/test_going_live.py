import shutil
from datetime import date

import ugovor
from tests.support import manual


def test_the_page_leads_from_an_empty_store_to_the_first_invoices(tmp_path):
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


def test_the_price_book_loads_once_and_a_new_store_has_none(service):
    assert service.count_events() == 0
    first, second = service.load_price_book(), service.load_price_book()
    assert first.applied == second.duplicate > 30 and not first.problems and not second.applied
