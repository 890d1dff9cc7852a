import traceback

import pytest

from infra.errors import BadInput
from infra.mail.settings import MailServer, load_mail_server


@pytest.fixture
def load(monkeypatch):
    def load(url, cafile="", timeout=""):
        for name, value in {"URL": url, "CAFILE": cafile, "TIMEOUT": timeout}.items():
            monkeypatch.setenv(f"UGOVOR_SMTP_{name}", str(value))
        return load_mail_server()

    return load


def test_without_a_url_there_is_no_server(load, monkeypatch):
    assert load("") is None and load(" ") is None
    monkeypatch.delenv("UGOVOR_SMTP_URL")
    assert load_mail_server() is None


def test_the_defaults(load):
    assert load("smtp://mail.example") == MailServer(host="mail.example", port=25, timeout=20)
    assert load("smtps://Mail.Example/") == MailServer(host="mail.example", port=465, starts_with_tls=True)


def test_a_login_is_decoded_and_never_shown(load):
    server = load("smtp://ured%40example.com:tajna%2F%C4%8D+@mail.example:587", timeout="2.5")
    assert (server.user, server.password, server.port, server.timeout) == ("ured@example.com", "tajna/č+", 587, 2.5)
    assert "tajna" not in repr(server) and "ured" not in repr(server)


def test_loopback_is_a_literal_address_or_localhost(load):
    hosts = ["localhost", "127.0.0.1", "127.8.9.1", "[::1]", "localhost.example", "127.0.0.1.example", "192.0.2.1"]
    assert [host for host in hosts if load(f"smtp://{host}").is_loopback] == hosts[:4]


@pytest.mark.parametrize(
    "url",
    [
        *("http://u:tajna@h", "u:tajna@h", "smtp://u:tajna", "smtp://u:tajna@", "smtp://u:tajna/x@h", "smtp://tajna@h"),
        *("smtp://u:1#tajna@h", "smtp://u:1/tajna@h", "smtp://u:tajna@h:0", "smtp://u:tajna@h:70000"),
        *("smtp://u:[tajna]@h", "smtp://u:tajna%FF@h", "smtp://u:tajna@a b", "smtp://u:tajna@a..b", "smtp://:tajna@h"),
        *("smtp://u:tajna@h?tls=off", "smtp://u:tajna\n@h"),
    ],
)
def test_a_bad_url_is_named_without_its_password(load, url):
    with pytest.raises(BadInput, match="UGOVOR_SMTP_URL") as caught:
        load(url)
    assert "tajna" not in "".join(traceback.format_exception(caught.value))


@pytest.mark.parametrize("timeout", ["0", "-1", "nan", "inf", "soon"])
def test_a_bad_timeout(load, timeout):
    with pytest.raises(BadInput, match="UGOVOR_SMTP_TIMEOUT"):
        load("smtp://localhost", timeout=timeout)


def test_a_ca_file_must_hold_certificates(load, tmp_path):
    (tmp_path / "text.pem").write_text("no certificate")
    for name in ("text.pem", "missing.pem"):
        with pytest.raises(BadInput, match="UGOVOR_SMTP_CAFILE"):
            load("smtp://localhost", cafile=tmp_path / name)
