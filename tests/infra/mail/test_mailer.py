"""`Mailer` against a real server on loopback."""

import traceback
from dataclasses import replace

import pytest

from infra.mail.connection import Mailer
from infra.mail.errors import RecipientRefused, SenderRefused, ServerUnavailable, TryLater
from infra.mail.settings import load_mail_server
from tests.support.mail import SmtpServer

SENDER = "ured@example.com"
ANA = "ana@example.com"
IVO = "ivo@example.com"
LOGIN = (SENDER, "tajna:/@č")
MAIL = b"Subject: Proba\r\n\r\nTekst\r\n"


@pytest.fixture
def mailer(monkeypatch):
    """`is_loopback=False` gives the rules for another host, without contacting one."""

    def mailer(server, **changes):
        monkeypatch.setenv("UGOVOR_SMTP_URL", server.url)
        return Mailer(replace(load_mail_server(), **changes))

    return mailer


@pytest.fixture
def server():
    with SmtpServer(tls="starttls", login=LOGIN) as server:
        yield server


def failure(mailer, kind, recipient=ANA):
    with pytest.raises(kind) as caught:
        mailer.send(SENDER, recipient, MAIL)
    shown = "".join(traceback.format_exception(caught.value, limit=0))
    assert "@" not in shown and "tajna" not in shown
    return str(caught.value)


def recipients(server):
    return [address for each in server.received for address in each.recipients]


@pytest.mark.parametrize("login", [None, LOGIN])
@pytest.mark.parametrize("tls", [None, "starttls", "implicit"])
def test_mails_share_one_connection_which_opens_at_the_first(mailer, tls, login):
    with SmtpServer(tls=tls, login=login) as server, mailer(server) as sending:
        assert server.connections == 0
        sending.send(SENDER, ANA, MAIL)
        sending.send(SENDER, IVO, MAIL)
    assert recipients(server) == [ANA, IVO] and server.connections == 1 and server.stages[-1] == "QUIT"
    last = server.received[-1]
    assert (last.sender, last.raw, last.over_tls, last.logged_in) == (SENDER, MAIL, bool(tls), bool(login))


def test_a_dot_on_its_own_line_does_not_end_the_message(mailer, server):
    with mailer(server) as sending:
        sending.send(SENDER, ANA, b"Subject: Proba\r\n\r\n.\r\n..a\n.\nQUIT")
    assert [each.raw for each in server.received] == [b"Subject: Proba\r\n\r\n.\r\n..a\r\n.\r\nQUIT\r\n"]


def test_what_is_no_address_never_reaches_the_server(mailer, server):
    with mailer(server) as sending:
        failure(sending, RecipientRefused, f"{ANA}>\r\nRCPT TO:<{IVO}")
        with pytest.raises(SenderRefused):
            sending.send("", ANA, MAIL)
    assert server.connections == 0


@pytest.mark.parametrize("tls", ["starttls", "implicit"])
def test_off_loopback_a_trusted_certificate_will_do(mailer, tls, monkeypatch):
    with SmtpServer(tls=tls, login=LOGIN) as server:
        with mailer(server, is_loopback=False, cafile=server.cafile) as sending:
            sending.send(SENDER, ANA, MAIL)
        monkeypatch.setenv("SSL_CERT_FILE", str(server.cafile))
        with mailer(server, is_loopback=False) as sending:
            sending.send(SENDER, IVO, MAIL)
    assert [each.over_tls for each in server.received] == [True, True]


@pytest.mark.parametrize("tls", ["starttls", "implicit"])
def test_off_loopback_an_unknown_certificate_gets_no_login(mailer, tls):
    with SmtpServer(tls=tls, login=LOGIN) as server, mailer(server, is_loopback=False) as sending:
        assert "certificate is not trusted" in failure(sending, ServerUnavailable)
    assert not {"AUTH", "MAIL"} & set(server.stages)


@pytest.mark.parametrize("is_loopback", [True, False])
@pytest.mark.parametrize("tls", ["starttls", "implicit"])
def test_with_a_ca_file_the_host_name_is_checked(mailer, tls, is_loopback):
    with SmtpServer(tls=tls, certified_name="other.example") as server:
        sending = mailer(server, is_loopback=is_loopback, cafile=server.cafile)
        assert "mismatch" in failure(sending, ServerUnavailable)


def test_off_loopback_nothing_is_said_without_starttls(mailer):
    with SmtpServer(login=LOGIN) as server, mailer(server, is_loopback=False) as sending:
        assert "STARTTLS" in failure(sending, ServerUnavailable)
    assert server.stages == ["GREETING", "EHLO"]


def test_implicit_tls_to_a_plain_server(mailer, server):
    assert "TLS could not be set up" in failure(mailer(server, starts_with_tls=True), ServerUnavailable)


@pytest.mark.parametrize("mechanism", ["PLAIN", "LOGIN"])
def test_a_wrong_password_is_tried_once(mailer, mechanism):
    with SmtpServer(login=LOGIN, mechanisms=[mechanism]) as server:
        assert "535 5.7.8 at the login" in failure(mailer(server, password="tajna"), SenderRefused)
        assert server.stages.count("AUTH") == 1
        with mailer(server) as sending:
            sending.send(SENDER, ANA, MAIL)
    assert recipients(server) == [ANA]


def test_a_missing_login_and_one_that_is_not_offered(mailer, server):
    assert "530" in failure(mailer(server, user=None), SenderRefused)
    with SmtpServer(login=LOGIN, mechanisms=[]) as without:
        assert "AUTH" in failure(mailer(without), SenderRefused)


def test_a_server_that_knows_only_helo(mailer):
    with SmtpServer() as server, mailer(server) as sending:
        server.answer("EHLO", "502 What?")
        sending.send(SENDER, ANA, MAIL)
    assert recipients(server) == [ANA]


ABOUT_ONE_MAIL = [
    *(("RCPT", f"{code} <{ANA}>: no such mailbox", RecipientRefused) for code in (550, 551, 552, 553, 554)),
    ("RCPT", f"550 5.1.1 <{ANA}>: Recipient address rejected: User unknown in relay recipient table", RecipientRefused),
    ("RCPT", "550-5.2.1 The account\r\n550 5.2.1 is disabled", RecipientRefused),
    ("RCPT", "501 5.1.3 Bad recipient address syntax", RecipientRefused),
    ("DATA", "554 5.5.1 No valid recipients", RecipientRefused),
    ("MESSAGE", "552 5.2.2 Mailbox full", RecipientRefused),
    ("RCPT", f"450 4.2.0 <{ANA}>: Greylisted", TryLater),
    ("DATA", "451 4.3.0 Try again", TryLater),
    ("MESSAGE", "452 4.3.1 Out of room", TryLater),
]
ABOUT_ALL_MAIL = [
    *((stage, "421 4.3.2 Closing", ServerUnavailable) for stage in ("GREETING", "MAIL", "RCPT", "DATA", "MESSAGE")),
    *((stage, "454 4.7.0 Not now", ServerUnavailable) for stage in ("GREETING", "EHLO", "STARTTLS", "AUTH", "MAIL")),
    ("STARTTLS", "554 5.7.3 No TLS", ServerUnavailable),
    ("RCPT", "503 5.5.1 Need MAIL first", ServerUnavailable),
    *((stage, f"554 No service for {LOGIN[0]} tajna", SenderRefused) for stage in ("GREETING", "EHLO", "AUTH", "MAIL")),
    *(("RCPT", f"{code} No", SenderRefused) for code in (530, 535, 538)),
    *(("RCPT", f"550 {code} No", SenderRefused) for code in ("5.1.7", "5.1.8", "5.7.0")),
    ("RCPT", f"554 5.7.1 <{ANA}>: Relay access denied", SenderRefused),
    ("RCPT", f"553 5.7.1 <{SENDER}>: Sender address rejected: not owned by user", SenderRefused),
    ("RCPT", "554-5.7.1 Client host\r\n554 rejected: Access denied", SenderRefused),
    ("DATA", "530 5.7.0 Log in first", SenderRefused),
    ("MESSAGE", "554 Message rejected: Email address is not verified", SenderRefused),
]


@pytest.mark.parametrize(("stage", "answer", "kind"), ABOUT_ONE_MAIL)
def test_one_refused_mail_leaves_the_connection_to_the_next(mailer, server, stage, answer, kind):
    server.answer(stage, answer, recipient=ANA)
    with mailer(server) as sending:
        text = failure(sending, kind)
        sending.send(SENDER, IVO, MAIL)
    assert answer[:3] in text and stage.replace("MESSAGE", "DATA") in text
    assert recipients(server) == [IVO] and server.connections == 1


@pytest.mark.parametrize(("stage", "answer", "kind"), ABOUT_ALL_MAIL)
def test_a_refusal_that_is_not_about_the_recipient(mailer, server, stage, answer, kind):
    server.answer(stage, answer)
    with mailer(server) as sending:
        text = failure(sending, kind)
    assert answer[:3] in text and stage.replace("MESSAGE", "DATA") in text.upper()
    assert server.received == [] and server.connections == 1


@pytest.mark.parametrize("answer", ["Hello", "250 OK", "550 " + "x" * 9000], ids=["no code", "250", "too long"])
def test_an_answer_that_makes_no_sense_is_neither_an_acceptance_nor_a_refusal(mailer, server, answer):
    server.answer("DATA", answer)
    assert "DATA" in failure(mailer(server), ServerUnavailable)


@pytest.mark.parametrize("stage", ["GREETING", "EHLO", "STARTTLS", "AUTH", "MAIL", "RCPT", "DATA", "MESSAGE", "KEPT"])
def test_a_cut_fails_this_mail_and_the_next_one_connects_anew(mailer, server, stage):
    server.cut(stage, times=1)
    with mailer(server) as sending:
        assert "cut" in failure(sending, ServerUnavailable)
        assert server.connections == 1
        sending.send(SENDER, IVO, MAIL)
    assert recipients(server) == ([ANA, IVO] if stage == "KEPT" else [IVO])


@pytest.mark.parametrize("stage", ["MAIL", "RCPT", "DATA"])
@pytest.mark.parametrize("how", ["cut", "421", "idle"])
def test_a_reused_connection_that_was_closed_is_opened_again(mailer, server, stage, how):
    with mailer(server) as sending:
        sending.send(SENDER, ANA, MAIL)
        if how == "cut":
            server.cut(stage, times=1)
        elif how == "421":
            server.answer(stage, "421 4.7.0 Too many mails", times=1)
        else:
            server.close_connections()
        sending.send(SENDER, IVO, MAIL)
    assert recipients(server) == [ANA, IVO] and server.connections == 2


def test_it_is_opened_again_only_once(mailer, server):
    server.cut("MAIL", after=1)
    with mailer(server) as sending:
        sending.send(SENDER, IVO, MAIL)
        failure(sending, ServerUnavailable)
    assert server.connections == 2


@pytest.mark.parametrize(("stage", "kept"), [("MESSAGE", [IVO]), ("KEPT", [IVO, ANA])])
def test_a_message_that_may_have_been_kept_is_never_repeated(mailer, server, stage, kept):
    server.cut(stage, after=1, times=1)
    with mailer(server) as sending:
        sending.send(SENDER, IVO, MAIL)
        failure(sending, ServerUnavailable)
    assert recipients(server) == kept and server.connections == 1


def test_a_cut_at_quit_is_no_failure(mailer, server):
    server.cut("QUIT")
    with mailer(server) as sending:
        sending.send(SENDER, ANA, MAIL)
    assert recipients(server) == [ANA] and server.stages[-1] == "QUIT"


def test_a_silent_server_and_a_dead_one(mailer):
    with SmtpServer() as server:
        server.stall("GREETING")
        assert "no answer in 0.05 s" in failure(mailer(server, timeout=0.05), ServerUnavailable)
    assert "refused" in failure(mailer(server), ServerUnavailable)


def test_the_servers_hook_sees_each_mail_before_it_is_answered(mailer):
    seen = []
    with SmtpServer(on_message=lambda mail: seen.append(mail.message["Subject"])) as server, mailer(server) as sending:
        server.answer("KEPT", "451 Later")
        failure(sending, TryLater)
        server.behave()
        sending.send(SENDER, ANA, MAIL)
    assert seen == ["Proba", "Proba"]
