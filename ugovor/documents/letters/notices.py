"""The notices of a rise in prices (T20) and of an unfavourable change of terms (T22)."""

from datetime import date
from decimal import Decimal

from domain.events.documents import Notice, PriceNotice, TermsNotice
from domain.events.invoices import Supplier
from projections.sending.printed_letter import PrintedLetter
from ugovor.documents.letters.common import ORDINARY_NOTICE, in_writing, letter
from ugovor.documents.letters.text import Block, Heading, LetterText, Paragraph, Points, Table
from ugovor.words import croatian as hr


def price_notice_text(notice: PriceNotice, printed: PrintedLetter, supplier: Supplier) -> LetterText:
    blocks: list[Block] = [
        Paragraph(f"obavještavamo Vas da smo {hr.day(notice.published_on)} objavili novi cjenik „{notice.name}”."),
        Paragraph(f"Nove cijene primjenjuju se od {hr.day(notice.effective_on)}", is_stressed=True),
        _prices(notice),
        Paragraph(
            f"Cijene vrijede za Vaš tarifni model {hr.MODELS[notice.tariff_model]}. Navedene su bez PDV-a i s "
            "uračunatim popustom, ako ga imate. Ne sadrže naknadu za korištenje mreže ni druge propisane naknade."
        ),
        Heading("Ako se ne slažete s novim cijenama"),
    ]
    if printed.written_on <= notice.object_by:
        blocks += _how_to_object(notice, printed.written_on, supplier)
        blocks.append(Paragraph("Ako tako raskinete ugovor, do njegova prestanka plaćate dosadašnje cijene."))
        blocks.append(Paragraph("Ako ugovor želite zadržati po novim cijenama, ne trebate ništa poduzeti."))
    else:
        blocks += _too_late_to_object(notice)
        blocks.append(Paragraph("Nove cijene u tom se slučaju primjenjuju do prestanka ugovora."))
    return letter(printed, supplier, "Obavijest o promjeni cijena", blocks, _facts(notice))


def terms_notice_text(notice: TermsNotice, printed: PrintedLetter, supplier: Supplier) -> LetterText:
    blocks: list[Block] = [
        Paragraph(
            f"obavještavamo Vas da smo {hr.day(notice.published_on)} objavili izmjene i dopune Općih uvjeta opskrbe "
            f"električnom energijom „{notice.name}”. One su za Vas nepovoljnije od dosadašnjih uvjeta. "
            "Cijeli tekst možete dobiti od naše službe za korisnike."
        ),
        Paragraph(f"Izmijenjeni uvjeti primjenjuju se od {hr.day(notice.effective_on)}", is_stressed=True),
        Heading("Ako se ne slažete s izmjenama"),
    ]
    if printed.written_on <= notice.object_by:
        blocks += _how_to_object(notice, printed.written_on, supplier)
        blocks.append(Paragraph("Ako ugovor želite zadržati pod izmijenjenim uvjetima, ne trebate ništa poduzeti."))
    else:
        blocks += _too_late_to_object(notice)
    return letter(printed, supplier, "Obavijest o izmjeni Općih uvjeta", blocks, _facts(notice))


def _facts(notice: Notice) -> dict[str, str]:
    return {"Datum objave": hr.day(notice.published_on), "Primjena od": hr.day(notice.effective_on)}


def _prices(notice: PriceNotice) -> Table:
    old = notice.old
    new = notice.new
    rows = []
    for register, name in hr.REGISTERS.items():
        if register in old.energy or register in new.energy:
            unit = f"{notice.currency}/kWh"
            rows.append([name, unit, _price(old.energy.get(register)), _price(new.energy.get(register))])
    rows.append(["Opskrbna naknada", f"{notice.currency}/mj.", _price(old.supply_fee), _price(new.supply_fee)])
    return Table(["Stavka", "Jedinica", "Dosadašnja cijena", "Nova cijena"], [70, 28, 38, 38], rows)


def _price(price: Decimal | None) -> str:
    return "–" if price is None else hr.number(price)


def _how_to_object(notice: Notice, written_on: date, supplier: Supplier) -> list[Block]:
    endings = []
    since = ""
    for ending in notice.endings:
        if ending.received_by >= written_on:
            endings.append(
                f"Ako zahtjev zaprimimo {since}do {hr.day(ending.received_by)}, "
                f"ugovor prestaje {hr.day(ending.ends_on)} u 24:00 sata."
            )
            since = "poslije toga, a "
    return [
        Paragraph(
            f"Imate pravo raskinuti ugovor. Vaš zahtjev moramo zaprimiti najkasnije {hr.day(notice.object_by)}",
            is_stressed=True,
        ),
        Paragraph(
            f"Zahtjev za raskid dostavite {in_writing(supplier)} i u njemu navedite broj ugovora i promjenu s kojom "
            "se ne slažete. Pošiljka se ne smatra zaprimljenom na dan predaje pošti, nego nekoliko dana poslije "
            "(članak 3. Općih uvjeta), pa je pri kraju roka sigurnije poslati e-poštu."
        ),
        Points(endings),
    ]


def _too_late_to_object(notice: Notice) -> list[Block]:
    passed = (
        f"Rok za raskid ugovora zbog ove promjene istekao je {hr.day(notice.object_by)}, "
        "prije nego što smo Vam poslali ovu obavijest."
    )
    return [Paragraph(passed, is_stressed=True), Paragraph(ORDINARY_NOTICE)]
