"""What a customer in arrears can do (Directive (EU) 2019/944, article 10(11))."""

from domain.events.invoices import Supplier
from ugovor.documents.letters.common import in_writing
from ugovor.documents.letters.text import Block, Heading, Paragraph, Points

TO_AVOID_A_CUT = "Kako možete izbjeći obustavu"
WITHOUT_A_CUT = "Što možete učiniti"


def ways_out(heading: str, supplier: Supplier) -> list[Block]:
    """Only the heading may speak of a cut, since the rest also goes to those who cannot be cut."""
    ways = [
        "Platite dug prema podacima za plaćanje iz ovog pisma.",
        "Ako ne možete platiti sve odjednom, javite nam se radi dogovora o obročnoj otplati.",
        f"Ako smatrate da dug nije točan, podnesite prigovor {in_writing(supplier)}. "
        "Neosporeni dio duga treba platiti.",
        "Ako imate status ugroženog kupca ili Vam život ili zdravlje ovisi o električnoj energiji, odmah nam to "
        "javite. O tom statusu i o pomoći za troškove energije raspitajte se u nadležnoj službi socijalne skrbi.",
        "Zatražite od nas savjet o uštedi energije i o tarifnom modelu koji Vam najviše odgovara.",
    ]
    return [Heading(heading), Points(ways), Paragraph("Ni za jednu od tih mogućnosti nema dodatnih troškova.")]
