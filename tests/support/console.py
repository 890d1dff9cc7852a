"""Using the console without a browser."""

import re


def hidden(reply, name):
    return re.search(rf'name="{name}" value="(\w*)"', reply.text)[1]


def key(client, path):
    return hidden(client.get(path), "key")


def sign_in(client, token, **form):
    return client.post("/sign-in", data={"token": token, "key": key(client, "/sign-in"), **form})


def previewed(client, path, **fields):
    """The reply, and what the button Record would send."""
    blank = client.get(path)
    data = {"key": hidden(blank, "key"), "nonce": hidden(blank, "nonce"), **fields}
    reply = client.post(path, data=data)
    return reply, data | {"seen": hidden(reply, "seen"), "record": "1"}


def record(client, path, **fields):
    reply, confirmed = previewed(client, path, **fields)
    assert reply.status_code == 200 and client.post(path, data=confirmed).status_code == 303, reply.text
