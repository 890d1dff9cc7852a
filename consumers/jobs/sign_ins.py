"""Sessions, and the links by e-mail that start one. Each is good only while what it rests on still holds."""

import ipaddress
from datetime import timedelta
from hashlib import sha256

from infra.runtime import clock
from infra.store import Store
from infra.tables import sessions, tokens
from infra.tables.sessions import Kind, Proof
from projections import results
from projections.dossiers.loading import Dossiers
from projections.own.addresses import PresentAddress, customers_at, present_address

SESSION_TIME = timedelta(hours=12)
LINK_TIME = timedelta(minutes=15)
MOST_UNUSED_LINKS = 3
MOST_REQUESTS_OF_A_CLIENT = 10  # In `sessions.REQUESTS_KEPT_SECONDS`.
MOST_REQUESTS_A_MINUTE = 120
BY_LINK = "link"  # In place of a token's id.


def start_session(store: Store, token: results.Token) -> str:
    now = clock.now()
    with sessions.writing(store.database, now) as tx:
        return sessions.add(tx, "session", Proof(token.id, token.customer_id), now + SESSION_TIME)


def end(store: Store, kind: Kind, *secrets: str) -> None:
    with sessions.writing(store.database, clock.now()) as tx:
        for secret in secrets:
            sessions.remove(tx, kind, secret)


def whose(store: Store, kind: Kind, secret: str) -> results.Token | None:
    proof = sessions.find(store.database, kind, secret, clock.now())
    if proof is None:
        return None
    token = _token_for(store, proof)
    if token is None:
        end(store, kind, secret)
    return token


def _token_for(store: Store, proof: Proof) -> results.Token | None:
    now = clock.now()
    with store.database.reading() as tx:
        if proof.token_id:
            row = tokens.unrevoked(tx, proof.token_id)
            if row is None:
                return None
            token = results.Token.model_validate(row._asdict())
            return None if token.has_expired(now) else token
        assert proof.customer_id
        present = present_address(tx, Dossiers.of(store), proof.customer_id, clock.today())
    if present is None or proof.address_from not in present.given_by:
        return None
    like_a_token = tokens.Token(BY_LINK, "customer", proof.customer_id, label=None, created_at=now.isoformat())
    return results.Token.model_validate(like_a_token._asdict())


def use_link(store: Store, secret: str) -> str | None:
    """The secret of a new session. Of two who use one link at once, one gets it."""
    now = clock.now()
    proof = sessions.find(store.database, "link", secret, now)
    if proof is None or _token_for(store, proof) is None:
        return None
    with sessions.writing(store.database, now) as tx:
        if not sessions.remove(tx, "link", secret):
            return None
        return sessions.add(tx, "session", proof, now + SESSION_TIME)


def admit_request(store: Store, client: str) -> bool:
    """It knows nothing of the address asked for, and so can tell nothing of it. A refused request is not counted."""
    now = clock.now()
    mark = _mark_of(client)
    with sessions.writing(store.database, now) as tx:
        if sessions.count_requests_of(tx, mark) >= MOST_REQUESTS_OF_A_CLIENT:
            return False
        if sessions.count_requests_after(tx, now - timedelta(minutes=1)) >= MOST_REQUESTS_A_MINUTE:
            return False
        sessions.add_request(tx, mark, now)
    return True


def _mark_of(client: str) -> str:
    """Too short to tell the IP address from. With IPv6 one home has a whole /64."""
    try:
        address = ipaddress.IPv6Address(client)
    except ValueError:
        network = client
    else:
        network = str(address.ipv4_mapped or address.packed[:8].hex())
    return sha256(network.encode(errors="replace")).hexdigest()[:6]


def new_links(store: Store, typed: str) -> list[tuple[PresentAddress, str]]:
    """A secret for each customer at that address.

    Only unused links count against the limit. So whenever a stranger has reached it, the customer has links that work.
    """
    with store.database.reading() as tx:
        customers = customers_at(tx, Dossiers.of(store), typed, clock.today())
    now = clock.now()
    links = []
    with sessions.writing(store.database, now) as tx:
        for customer in customers:
            proof = Proof(customer_id=customer.customer_id, address_from=customer.given_by[0])
            if sessions.count_links(tx, proof) < MOST_UNUSED_LINKS:
                links.append((customer, sessions.add(tx, "link", proof, now + LINK_TIME)))
    return links
