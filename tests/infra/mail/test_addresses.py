import pytest

from infra.mail.addresses import mailable


@pytest.mark.parametrize(
    ("text", "address"),
    [
        ("ana@example.com", "ana@example.com"),
        (" \tAna.O'Neil+struja@Mail.EXAMPLE.com ", "Ana.O'Neil+struja@mail.example.com"),
        ("ana@čakovec.example", "ana@xn--akovec-h2a.example"),
    ],
)
def test_one_plain_address_is_mailable(text, address):
    assert mailable(text) == address and mailable(address) == address


@pytest.mark.parametrize(
    "text",
    [
        *("", "ana", "@example.com", "ana@", "ana@localhost", "ana@example.com.", "ana@example..com", "ana@-a.example"),
        *("ana@example.com\n", "\rana@example.com", "ana@example.com\r\nBcc: ivo@example.com", "ana@exa\u2028mple.com"),
        *("ana@example.com, ivo@example.com", "ana@example.com;ivo@example.com", "ana@ivo@example.com"),
        *("Ana <ana@example.com>", "<ana@example.com>", '"a b"@example.com', "ana@example.com (Ana)", "a..b@a.example"),
        *("žana@example.com", "ana@straße.example", "ana@127.0.0.1", "ana@[127.0.0.1]", "ana%a.example@example.com"),
        *("=?utf-8?q?ivo?=@example.com", "ana@\ud800.example", "a" * 65 + "@example.com"),
    ],
    ids=ascii,
)
def test_anything_else_is_not(text):
    assert mailable(text) is None


def test_254_characters_are_the_most():
    longest = "a" * 64 + "@" + "b" * 60 + "." + "c" * 60 + "." + "d" * 59 + ".example"
    assert len(longest) == 254 and mailable(longest) == longest
    assert mailable(longest + "s") is None
    assert mailable(longest.replace("b", "č", 1)) is None
