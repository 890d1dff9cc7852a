"""The batches' folders, as the printer, the operator and the bank read them."""

import csv
import re
from decimal import Decimal
from typing import NamedTuple
from xml.etree import ElementTree

BATCH_NAME = re.compile("(post|operator|bank)-[0-9]+")


class Transfer(NamedTuple):
    end_to_end_id: str
    iban: str
    amount: Decimal


def _rows(file):
    return list(csv.DictReader(file.read_text("utf-8-sig").splitlines()))


def letters(folder):
    return _rows(folder / "list.csv")


def requests(folder):
    return _rows(folder / f"{folder.name}.csv")


def transfers(folder):
    order = ElementTree.parse(folder / f"{folder.name}.xml")
    return [
        Transfer(
            each.findtext(".//{*}EndToEndId"),
            each.findtext(".//{*}IBAN"),
            Decimal(each.findtext(".//{*}InstdAmt")),
        )
        for each in order.iterfind(".//{*}CdtTrfTxInf")
    ]


def is_whole(folder, documents):
    try:
        return _count_documents(folder) == documents
    except (OSError, ElementTree.ParseError):
        return False


def _count_documents(folder):
    if folder.name.startswith("bank"):
        return len(transfers(folder))
    if folder.name.startswith("operator"):
        return len(requests(folder))
    whole = [row for row in letters(folder) if (folder / row["file"]).read_bytes().rstrip().endswith(b"%%EOF")]
    return sum(len(row["kinds"].split()) for row in whole)
