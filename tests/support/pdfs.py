"""PDFs as an independent reader sees them."""

import pypdfium2
import zxingcpp


def text_of(pdf):
    pages = pypdfium2.PdfDocument(pdf)
    return " ".join(word for page in pages for word in page.get_textpage().get_text_range().split())


def looked_at(pdf):
    """Its text, and that of each barcode."""
    images = [page.render(scale=300 / 72).to_pil() for page in pypdfium2.PdfDocument(pdf)]
    return text_of(pdf), [code.bytes.decode() for image in images for code in zxingcpp.read_barcodes(image)]
