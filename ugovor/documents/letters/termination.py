"""The confirmation of what a request to end the contract has come to."""

from datetime import date

from domain.events.documents import TerminationConfirmation
from domain.events.invoices import Supplier
from domain.events.termination import Ground
from projections.sending.printed_letter import PrintedLetter
from ugovor.documents.letters.common import ORDINARY_NOTICE, letter
from ugovor.documents.letters.text import Block, LetterText, Paragraph
from ugovor.words import croatian as hr

# Each follows "zahtjev za".
GROUNDS: dict[Ground, str] = {
    "notice": "otkaz ugovora",
    "price_objection": "raskid ugovora zbog promjene cijena",
    "terms_objection": "raskid ugovora zbog izmjene Općih uvjeta",
    "withdrawal": "raskid ugovora sklopljenog na daljinu",
    "ownership_change": "raskid ugovora zbog promjene vlasništva nekretnine",
    "death": "raskid ugovora zbog smrti kupca",
    "breach": "raskid ugovora zbog kršenja ugovornih obveza",
    "supplier_switch": "raskid ugovora zbog promjene opskrbljivača",
    "deregistration": "odjavu obračunskog mjernog mjesta",
    "legacy_opt_out": "raskid ugovora istekom ugovornog razdoblja",
}
TITLES = {
    "effective": "Potvrda o prestanku ugovora",
    "pending": "Zahtjev za prestanak ugovora je na čekanju",
    "ineffective": "Zahtjev za prestanak ugovora nema učinka",
}
OUTCOMES = {
    "effective": "Zahtjev je valjan.",
    "pending": "O zahtjevu još nije moguće odlučiti.",
    "ineffective": "Ugovor po tom zahtjevu ne prestaje.",
}
REASONS = {
    "wrong_channel": "Zahtjev nije poslan preporučenom poštanskom pošiljkom, kako traže Opći uvjeti.",
    "awaiting_publication": "Još nemamo podatak o objavi promjene na koju se zahtjev odnosi.",
    "too_early": "Zahtjev je zaprimljen prije objave promjene na koju se odnosi.",
    "too_late": "Rok za takav zahtjev već je bio istekao.",
    "no_increase": "Novim cjenikom ne povećava se nijedna cijena koju plaćate po ovom ugovoru.",
    "not_unfavourable": "Izmjene Općih uvjeta daju Vam jednake ili povoljnije uvjete opskrbe.",
    "not_distance": "Ugovor nije sklopljen putem sredstava daljinske komunikacije.",
    "awaiting_reading": "Čekamo da nam operator mreže dostavi očitanje brojila zbog promjene vlasništva.",
    "undocumented": "Uz zahtjev nije priložena isprava o smrti kupca. Molimo da ga ponovno pošaljete s tom ispravom.",
    "cured": "Ugovorna obveza ispunjena je u naknadnom roku.",
    "not_legacy": "Ugovor nije sklopljen na određeno vrijeme.",
    "bounced": "Zahtjev nije bilo moguće dostaviti, pa se ne smatra zaprimljenim.",
    "revoked": "Zahtjev je sporazumno povučen.",
    "not_on_record": "Zahtjev je bio evidentiran pogreškom, pa naša ranija potvrda ne vrijedi. Ispričavamo se.",
}
# After these the customer no longer wants to leave, or never did.
_NEED_NO_ADVICE = ("cured", "revoked", "not_on_record")


def termination_text(confirmation: TerminationConfirmation, printed: PrintedLetter, supplier: Supplier) -> LetterText:
    verdict = OUTCOMES[confirmation.outcome]
    if confirmation.reason:
        verdict += f" {REASONS[confirmation.reason]}"
    blocks: list[Block] = [
        Paragraph(_opening(confirmation)),
        Paragraph(verdict),
        Paragraph(_the_end(confirmation, printed.written_on), is_stressed=True),
        *map(Paragraph, _what_follows(confirmation)),
    ]
    facts = {"Datum zahtjeva": hr.day(confirmation.requested_on)}
    return letter(printed, supplier, TITLES[confirmation.outcome], blocks, facts)


def _opening(confirmation: TerminationConfirmation) -> str:
    """It never says "your request", since the letter may go to an heir or a new holder."""
    whose = "s našim zahtjevom" if confirmation.by == "supplier" else "sa zahtjevom"
    what = GROUNDS[confirmation.ground] if confirmation.ground else "prestanak ugovora koji ste preuzeli"
    return f"javljamo Vam se u vezi {whose} za {what}, od {hr.day(confirmation.requested_on)}"


def _the_end(confirmation: TerminationConfirmation, written_on: date) -> str:
    by_this_request = confirmation.ends_on
    last_day = confirmation.contract_ends_on or by_this_request
    if last_day is None:
        return "Ugovor ostaje na snazi."
    verb = "je prestao" if last_day < written_on else "prestaje"
    ends = f"{verb} {hr.day(last_day)} u 24:00 sata"
    if by_this_request is None:
        return f"Ugovor {ends}, po drugom zahtjevu."
    if by_this_request != last_day:
        return f"Ugovor {ends}, po drugom zahtjevu. Po ovom bi zahtjevu prestao tek {hr.day(by_this_request)}"
    return f"Ugovor {ends}."


def _what_follows(confirmation: TerminationConfirmation) -> list[str]:
    if confirmation.outcome == "pending":
        return ["Obavijestit ćemo Vas čim o zahtjevu bude odlučeno."]
    if confirmation.outcome == "effective":
        return _after_an_effective_one(confirmation)
    if confirmation.by == "supplier" or confirmation.contract_ends_on or confirmation.reason in _NEED_NO_ADVICE:
        return []
    return [ORDINARY_NOTICE]


def _after_an_effective_one(confirmation: TerminationConfirmation) -> list[str]:
    sentences = []
    if confirmation.ground == "breach":
        sentences.append("Zahtjev gubi učinak ako je obveza ispunjena u naknadnom roku iz članka 16. Općih uvjeta.")
    if confirmation.ground == "price_objection":
        sentences.append("Do prestanka ugovora vrijede cijene koje su se primjenjivale prije te promjene.")
    sentences.append("Električna energija isporučena do prestanka ugovora obračunava se konačnim obračunom.")
    if confirmation.ground not in ("supplier_switch", "deregistration", "ownership_change"):
        sentences.append("Za opskrbu na ovom mjernom mjestu nakon prestanka ugovora potrebno je sklopiti novi ugovor.")
    return sentences
