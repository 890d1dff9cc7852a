"""A real SMTP server on loopback, which can be told to refuse, to stall or to cut the connection.

with SmtpServer(tls="starttls", login=("user", "secret")) as server:
    server.answer("RCPT", "550 5.1.1 No such user", recipient="ana@example.com")
    server.cut("KEPT", times=1)
    ...  # Send to server.url.
    assert server.received[0].message["Subject"] == "…"
"""

import asyncio
import email
import email.policy
import math
import ssl
import tempfile
import threading
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from urllib.parse import quote

import trustme
from aiosmtpd.smtp import SMTP, AuthResult

HOST = "127.0.0.1"
# DATA is the command. At MESSAGE the whole message has arrived and is not kept; at KEPT it is in `received`.
STAGES = ("GREETING", "EHLO", "STARTTLS", "AUTH", "MAIL", "RCPT", "DATA", "MESSAGE", "KEPT", "QUIT")
_CUT = object()
_STALL = object()


@dataclass
class Received:
    sender: str
    recipients: list[str]
    raw: bytes
    over_tls: bool
    logged_in: bool

    @cached_property
    def message(self):
        return parsed(self.raw)

    @property
    def text(self):
        return self.message.get_body().get_content().replace("\r\n", "\n")

    @property
    def pdf(self):
        (attachment,) = self.message.iter_attachments()
        return attachment.get_content()


def parsed(raw):
    return email.message_from_bytes(raw, policy=email.policy.default)


@dataclass
class _Rule:
    stage: str
    action: object
    recipient: str | None = None
    after: int = 0  # How often it lets the stage pass first.
    times: float = math.inf


class SmtpServer:
    """`tls` is None, "starttls" or "implicit". `login` is a user and a password, and is then required.

    `on_message` is called with each `Received`, in the server's thread, once it is kept and before it is answered.
    """

    def __init__(self, *, tls=None, login=None, on_message=None, certified_name=HOST, mechanisms=("PLAIN", "LOGIN")):
        assert tls in (None, "starttls", "implicit")
        self.tls = tls
        self.login = login
        self.on_message = on_message
        self.mechanisms = mechanisms
        self.received = []
        self.connections = 0
        self.stages = []  # Each that was reached, in order.
        self._context = _server_context(certified_name) if tls else None
        self._rules = []
        self._sessions = set()
        self._hook_errors = []

    def answer(self, stage, answer, **when):
        """`when` may hold `recipient`, `after` and `times`. Without them it is for every mail, for good."""
        assert stage in STAGES
        self._rules.append(_Rule(stage, answer, **when))

    def cut(self, stage, **when):
        self.answer(stage, _CUT, **when)

    def stall(self, stage, **when):
        self.answer(stage, _STALL, **when)

    def behave(self):
        """Forgets all that it was told to do."""
        self._rules = []

    def close_connections(self):
        """As a server does with idle ones."""
        self._run(self._close_connections())

    @property
    def url(self):
        scheme = "smtps" if self.tls == "implicit" else "smtp"
        login = ":".join(quote(each, safe="") for each in self.login) + "@" if self.login else ""
        return f"{scheme}://{login}{HOST}:{self.port}"

    def __enter__(self):
        self._folder = tempfile.TemporaryDirectory()
        self.cafile = Path(self._folder.name, "ca.pem")
        if self.tls:
            _authority().cert_pem.write_to_path(self.cafile)
        self._loop = asyncio.new_event_loop()
        self._thread = threading.Thread(target=self._loop.run_forever, daemon=True)
        self._thread.start()
        implicit = self._context if self.tls == "implicit" else None
        self._listener = self._run(self._loop.create_server(self._connected, HOST, 0, ssl=implicit))
        self.port = self._listener.sockets[0].getsockname()[1]
        return self

    def __exit__(self, *_):
        self._run(self._stop())
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()
        self._loop.close()
        self._folder.cleanup()
        if self._hook_errors:
            raise self._hook_errors[0]

    def _run(self, coroutine):
        return asyncio.run_coroutine_threadsafe(coroutine, self._loop).result(10)

    def _connected(self):
        self.connections += 1
        return _Session(self)

    async def _close_connections(self):
        for session in list(self._sessions):
            session.abort()
        await asyncio.sleep(0)

    async def _stop(self):
        self._listener.close()
        await self._close_connections()
        tasks = asyncio.all_tasks() - {asyncio.current_task()}
        for task in tasks:
            task.cancel()
        await asyncio.gather(*tasks, return_exceptions=True)

    def _action_at(self, stage, recipients):
        self.stages.append(stage)
        for rule in self._rules:
            if rule.stage != stage or not rule.times or (rule.recipient and rule.recipient not in recipients):
                continue
            if rule.after:
                rule.after -= 1
                continue
            rule.times -= 1
            return rule.action
        return None

    async def handle_DATA(self, session, state, envelope):
        """aiosmtpd calls it with the whole message."""
        if refusal := await session.scripted("MESSAGE"):
            return refusal
        over_tls = session.transport.get_extra_info("ssl_object") is not None
        received = Received(
            envelope.mail_from, envelope.rcpt_tos, envelope.content, over_tls, bool(state.authenticated)
        )
        self.received.append(received)
        try:
            if self.on_message:
                self.on_message(received)
        except Exception as error:  # Or a failed assertion in the hook would go unseen.
            self._hook_errors.append(error)
        return await session.scripted("KEPT") or "250 2.0.0 Kept"


def _scripted_command(stage):
    async def command(self, argument):
        if answer := await self.scripted(stage, argument):
            await self.push(answer)
        else:
            await getattr(SMTP, f"smtp_{stage}")(self, argument)

    return command


class _Session(SMTP):
    def __init__(self, server):
        self._server = server
        self._has_greeted = False
        super().__init__(
            server,
            hostname="mail.test",
            loop=server._loop,
            tls_context=server._context if server.tls == "starttls" else None,
            authenticator=self._check_login,
            auth_require_tls=server.tls == "starttls",  # aiosmtpd does not notice implicit TLS.
            auth_exclude_mechanism={"PLAIN", "LOGIN"} - set(server.mechanisms),
        )
        self._auth_required = bool(server.login)  # As an argument, it warns of a login without STARTTLS.

    smtp_EHLO = _scripted_command("EHLO")
    smtp_STARTTLS = _scripted_command("STARTTLS")
    smtp_AUTH = _scripted_command("AUTH")
    smtp_MAIL = _scripted_command("MAIL")
    smtp_RCPT = _scripted_command("RCPT")
    smtp_DATA = _scripted_command("DATA")
    smtp_QUIT = _scripted_command("QUIT")

    def connection_made(self, transport):
        super().connection_made(transport)
        self._server._sessions.add(self)

    def connection_lost(self, error):
        self._server._sessions.discard(self)
        super().connection_lost(error)

    def abort(self):
        if self.transport:
            self.transport.abort()

    async def push(self, status):
        if not self._has_greeted:
            self._has_greeted = True
            status = await self.scripted("GREETING") or status
        await super().push(status)

    async def scripted(self, stage, argument=None):
        """The answer that the server was told to give here, if any."""
        recipients = self.envelope.rcpt_tos
        if stage == "RCPT":
            recipients = [argument.partition("<")[2].partition(">")[0]]
        action = self._server._action_at(stage, recipients)
        if action is _CUT:
            self.abort()
        if action in (_CUT, _STALL):
            await asyncio.Future()  # It is cancelled when the connection ends.
        return action

    def _check_login(self, _session, _state, _envelope, _mechanism, given):
        is_right = (given.login.decode(), given.password.decode()) == self._server.login
        return AuthResult(success=is_right, handled=False)


@cache
def _authority():
    return trustme.CA()


@cache
def _server_context(name):
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    _authority().issue_cert(name).configure_cert(context)
    return context
