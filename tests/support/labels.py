"""Every text that the console translates."""

from pathlib import Path
from typing import get_args

from babel.messages.extract import extract_from_dir

import ugovor.console
from consumers.messages.schemas import SCHEMAS
from domain.case import Status
from domain.collection.obstacles import Code
from domain.events.invoices import Kind
from infra.tables.inbox import Closing, State
from ugovor.console.drawing import LANES
from ugovor.console.forms import Form
from ugovor.words.languages import english_label

FOLDER = Path(ugovor.console.__file__).parent
_BADGES = "overdue due finding unreadable effective ineffective transfer reference remark payer"
_OUR_OWN_EVENTS = "invoice.issued document.sent email.refused message.replaced parameters.set"
_CHARGES = "tariff_change_cost unauthorised_use"


def labels():
    method = [("**.html", "jinja2.ext:babel_extract")]
    found = {each[2] for each in extract_from_dir(FOLDER / "templates", method, {"**.html": {"silent": "false"}})}
    fields = [field for kind in SCHEMAS for field in Form(kind, {}).fields]
    codes = [
        *SCHEMAS,
        *LANES,
        *_OUR_OWN_EVENTS.split(),
        *_CHARGES.split(),
        "subject",
        *_BADGES.split(),
        *(x for each in (Status, Kind, Closing, State, Code) for x in get_args(each)),
    ]
    codes += (x for each in fields for x in (*each.label_codes, *each.choices))
    return {each for each in (*found, *map(english_label, codes)) if not each.isdecimal()}
