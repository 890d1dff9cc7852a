"""What an invoice says in Croatian beside its sums. Annex I of Directive (EU) 2019/944 asks for most of it."""

from domain.events.invoices import Supplier
from projections.contract.coming_prices import PriceChange
from projections.contract.corrections import Correction, Difference, TakenBack
from projections.contract.printed_invoice import PrintedInvoice
from ugovor.words import croatian as hr

REGULATOR = "Hrvatska energetska regulatorna agencija (HERA), www.hera.hr"
_DIFFERENCES: dict[Difference, str] = {
    "void": "ugovor je poništen, pa se po njemu ništa ne obračunava",
    "not_owed": "naknada se više ne duguje",
    "not_supplied": "ti dani nisu dani opskrbe po ovom ugovoru",
    "not_billed": "ti se dani više ne obračunavaju na taj način",
    "days": "promijenili su se dani koji se obračunavaju",
    "estimate": "promijenila se procjena potrošnje",
    "kwh": "promijenila se obračunata potrošnja",
    "exported": "promijenila se količina energije predane u mrežu",
    "threshold": "promijenila se količina energije iznad polugodišnjeg praga",
    "brought_forward": "promijenili su se mjesečni računi iz prijašnjeg sustava koji se odbijaju",
    "prices": "promijenila se cijena, naknada, stopa PDV-a ili drugi podatak za obračun",
}
_TAKEN_BACK: dict[TakenBack, str] = {
    "reading": "Ranije očitanje brojila povučeno je ili ispravljeno.",
    "signing": "Podaci o ugovoru su ispravljeni.",
    "price": "Ranije objavljena cijena ili stopa povučena je ili ispravljena.",
}


def on_a_correction(correction: Correction) -> str:
    numbers = ", ".join(correction.numbers)
    if len(correction.numbers) == 1:
        corrects = f"Ispravlja se račun broj {numbers}."
    else:
        corrects = f"Ispravljaju se računi broj {numbers}."
    reason = _DIFFERENCES[correction.difference]
    if correction.kwh:
        before, now = correction.kwh
        reason += f" (sada {hr.number(now)} kWh umjesto {hr.number(before)} kWh)"
    taken_back = [_TAKEN_BACK[each] for each in correction.taken_back]
    return " ".join([corrects, f"Razlog ispravka: {reason}.", *taken_back])


def on_a_price_change(change: PriceChange) -> str:
    prices = change.prices
    items = [f"{name.upper()} {hr.money(price, prices.currency)}/kWh" for name, price in prices.energy.items()]
    if prices.supply_fee:
        items.append(f"opskrbna naknada {hr.money(prices.supply_fee, prices.currency)} mjesečno")
    return f"Od {hr.day(change.day)} vrijede nove cijene (bez PDV-a): {', '.join(items)}."


def on_the_contract(printed: PrintedInvoice) -> list[str]:
    if printed.is_void:
        return ["Ugovor je poništen i po njemu nema opskrbe."]
    if printed.ends_on is None:
        term = "Ugovor je sklopljen na neodređeno vrijeme."
    elif printed.has_left:
        return [f"Ugovor je prenesen na novog kupca, a na Vas je glasio do {hr.day(printed.ends_on)}"]
    elif printed.is_over:
        return [f"Ugovor je prestao {hr.day(printed.ends_on)}"]
    else:
        term = f"Ugovor prestaje {hr.day(printed.ends_on)}"
    return [term, "Opskrbljivača možete promijeniti. Ponude usporedite na https://www.hrote.hr/alat-za-usporedbu."]


def on_disputes(supplier: Supplier) -> str:
    where = supplier.disputes or REGULATOR
    return f"Rješavanje sporova: {where.removesuffix('.')}."


def on_paying(supplier: Supplier) -> list[str]:
    contacts = ", ".join(filter(None, (supplier.phone, supplier.email)))
    return [
        f"Služba za korisnike: {contacts}." if contacts else "",
        f"Prigovor na račun podnosi se pisanim putem. {on_disputes(supplier)}",
        "Na zakašnjelo plaćanje obračunava se zatezna kamata.",
    ]


def on_energy(supplier: Supplier) -> list[str]:
    """What the settings do not give is left to the supplier's link, if there is one."""
    topics = {
        "udjeli izvora energije": supplier.energy_mix,
        "emisije CO₂": supplier.co2,
        "radioaktivni otpad": supplier.radioactive_waste,
        "savjeti za uštedu energije": supplier.saving_advice,
        "potrošnja prosječnog kupca": supplier.average_use,
    }
    sentences = [_sentence(topic, text) for topic, text in topics.items() if text]
    not_given = [topic for topic, text in topics.items() if not text]
    if not_given and supplier.energy_link:
        sentences.append(_sentence(", ".join(not_given), supplier.energy_link))
    return [*sentences, "Izvori energije mogu primati i poticaje koji se ne financiraju iz naknada na ovom računu."]


def _sentence(topic: str, text: str) -> str:
    return f"{topic[0].upper()}{topic[1:]}: {text.removesuffix('.')}."
