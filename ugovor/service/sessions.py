"""Signing in to the console, with a token or by a link that comes by e-mail."""

from consumers.jobs import sign_ins
from infra.errors import Refused
from infra.runtime import clock
from infra.words.english import say
from projections import results
from ugovor.contracts import Contracts


class Sessions(Contracts):
    def start_session(self, token: results.Token) -> str:
        """The secret for a cookie, for a token that `authenticate` gave. The API does not take it."""
        return sign_ins.start_session(self._store, token)

    def session(self, secret: str) -> results.Token | None:
        """Who is signed in with this secret, if anyone still is."""
        return sign_ins.whose(self._store, "session", secret)

    def end_session(self, secret: str) -> None:
        sign_ins.end(self._store, "session", secret)

    def admit_link_request(self, client: str) -> bool:
        """Counts a request from this IP address, unless it or all clients together have made too many."""
        return sign_ins.admit_request(self._store, client)

    def send_sign_in_links(self, address: str) -> None:
        """One e-mail, with a link for each customer whose present address this is. For any other address, nothing.

        How long it takes, and a `MailError`, tell that the address is known. So answer the request before this.
        """
        # Mail's libraries are slow to load.
        from infra.mail.connection import Mailer  # noqa: PLC0415
        from infra.mail.sign_in_settings import load_link_settings  # noqa: PLC0415
        from ugovor.documents.sign_in_email import LINK_PATH, compose_sign_in  # noqa: PLC0415

        settings = load_link_settings()
        if settings is None:
            raise Refused(say("sign_in_links_not_offered"))
        links = sign_ins.new_links(self._store, address)
        if not links:
            return
        first_customer, _ = links[0]
        recipient = first_customer.address
        urls = [(each.contract_ids, f"{settings.public_url}{LINK_PATH}?code={secret}") for each, secret in links]
        minutes = sign_ins.LINK_TIME.seconds // 60
        try:
            with Mailer(settings.server) as mailer:
                message = compose_sign_in(settings.sender, recipient, urls, minutes, clock.now())
                mailer.send(settings.sender.email, recipient, message)
        except Exception:  # Links that never went must not count against the address.
            sign_ins.end(self._store, "link", *(secret for _, secret in links))
            raise

    def is_link_good(self, secret: str) -> bool:
        """Asking does not use it up."""
        return sign_ins.whose(self._store, "link", secret) is not None

    def use_link(self, secret: str) -> str | None:
        """The secret of a new session, once."""
        return sign_ins.use_link(self._store, secret)
