"""One connection to the mail server, step by step. Each step succeeds or raises a `MailError` that names it."""

import base64
import smtplib
import socket
import ssl
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from decimal import Decimal

from infra.mail.errors import SenderRefused, ServerUnavailable
from infra.mail.refusals import Stage, refusal
from infra.mail.settings import MailServer
from infra.words.english import say

_LOGGED_IN = 235
_OK = 250
_WILL_FORWARD = 251
_WILL_TRY = 252
_GO_ON = 334
_SEND_THE_MESSAGE = 354
_UNKNOWN_COMMAND = (500, 502)


class Conversation:
    def __init__(self, server: MailServer, tls: ssl.SSLContext) -> None:
        self._server = server
        self._smtp = self._connect(tls)
        try:
            self._introduce()
            if not server.starts_with_tls:
                self._start_tls(tls)
            if server.user:
                self._log_in(server.user)
        except BaseException:
            self.drop()
            raise

    def announce(self, sender: str, recipient: str) -> None:
        """All that comes before the message itself, so nothing can have been accepted yet."""
        self._command(Stage.SENDER, f"MAIL FROM:<{sender}>", _OK)
        self._command(Stage.RECIPIENT, f"RCPT TO:<{recipient}>", _OK, _WILL_FORWARD, _WILL_TRY)
        self._command(Stage.DATA, "DATA", _SEND_THE_MESSAGE)

    def hand_over(self, message: bytes) -> None:
        # A dot alone on a line ends the message, so a dot at the start of any line is doubled.
        lines = [b"." + line if line.startswith(b".") else line for line in message.splitlines()]
        with self._at(Stage.MESSAGE):
            self._smtp.send(b"\r\n".join([*lines, b".", b""]))
            code, answer = self._smtp.getreply()
        if code != _OK:
            raise refusal(Stage.MESSAGE, code, answer)

    def start_afresh(self) -> bool:
        """Makes the server forget a refused mail. False if the connection is of no more use."""
        try:
            code, _ = self._smtp.rset()
        except OSError:
            return False
        return code == _OK

    def quit(self) -> None:
        with suppress(OSError):  # What was accepted stays accepted.
            self._smtp.quit()
        self.drop()

    def drop(self) -> None:
        with suppress(OSError):
            self._smtp.close()

    def _connect(self, tls: ssl.SSLContext) -> smtplib.SMTP:
        server = self._server
        # Without a name of our own smtplib looks one up, which can take seconds. It is replaced below.
        name = "localhost"
        smtp: smtplib.SMTP
        with self._at(Stage.GREETING):
            if server.starts_with_tls:
                smtp = smtplib.SMTP_SSL(server.host, server.port, name, timeout=server.timeout, context=tls)
            else:
                smtp = smtplib.SMTP(server.host, server.port, name, timeout=server.timeout)
            assert smtp.sock is not None
            smtp.sock.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # Or a message's last bytes wait.
            own_address = smtp.sock.getsockname()[0]
        smtp.local_hostname = f"[IPv6:{own_address}]" if ":" in own_address else f"[{own_address}]"
        return smtp

    def _introduce(self) -> None:
        with self._at(Stage.EHLO):
            code, answer = self._smtp.ehlo()
            if code in _UNKNOWN_COMMAND:
                code, answer = self._smtp.helo()
        if code != _OK:
            raise refusal(Stage.EHLO, code, answer)

    def _start_tls(self, tls: ssl.SSLContext) -> None:
        if self._smtp.has_extn("starttls"):
            with self._at(Stage.STARTTLS):
                self._smtp.starttls(context=tls)
            self._introduce()
        elif not self._server.is_loopback:
            raise ServerUnavailable(say("mail_without_tls"))

    def _log_in(self, user: str) -> None:
        """smtplib's own login takes only ASCII, and repeats a refused password, which can lock the account."""
        password = self._server.password
        offered = self._smtp.esmtp_features.get("auth", "").upper().split()
        if "PLAIN" in offered:
            self._command(Stage.LOGIN, "AUTH PLAIN", _GO_ON)
            self._command(Stage.LOGIN, _base64(f"\0{user}\0{password}"), _LOGGED_IN)
        elif "LOGIN" in offered:
            self._command(Stage.LOGIN, "AUTH LOGIN", _GO_ON)
            self._command(Stage.LOGIN, _base64(user), _GO_ON)
            self._command(Stage.LOGIN, _base64(password), _LOGGED_IN)
        else:
            raise SenderRefused(say("mail_login_unsupported"))

    def _command(self, stage: Stage, line: str, *expected: int) -> None:
        with self._at(stage):
            code, answer = self._smtp.docmd(line)
        if code not in expected:
            raise refusal(stage, code, answer)

    @contextmanager
    def _at(self, stage: Stage) -> Iterator[None]:
        try:
            yield
        except smtplib.SMTPResponseException as error:
            if isinstance(error.smtp_error, bytes):
                raise refusal(stage, error.smtp_code, error.smtp_error) from None
            # The code is smtplib's own, not the server's.
            raise ServerUnavailable(say("mail_answer_too_long", stage=stage.word)) from None
        except OSError as error:
            raise ServerUnavailable(say("mail_failed", stage=stage.word, cause=self._cause(error))) from None

    def _cause(self, error: OSError) -> str:
        if isinstance(error, ssl.SSLCertVerificationError):
            return say("mail_certificate_untrusted", cause=error.verify_message)
        if isinstance(error, TimeoutError) or isinstance(error.__context__, TimeoutError):
            return say("mail_no_answer", seconds=Decimal(f"{self._server.timeout:g}"))
        if isinstance(error, ssl.SSLError):
            return say("mail_tls_failed", cause=str(error.reason))
        if error.strerror:
            return say("mail_unreachable", cause=error.strerror)
        return say("mail_connection_cut")


def _base64(text: str) -> str:
    return base64.b64encode(text.encode()).decode("ascii")
