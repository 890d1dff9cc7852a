import pytest

from tests.support.mail import SmtpServer


@pytest.fixture
def smtp(monkeypatch):
    with SmtpServer() as server:
        monkeypatch.setenv("UGOVOR_SMTP_URL", server.url)
        yield server
