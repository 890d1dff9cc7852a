"""Starting the console's long jobs without a browser, by the forms that its pages have."""

from html.parser import HTMLParser

from fastapi.testclient import TestClient

from tests.support.console import sign_in
from ugovor.web import create_app


def croatian_client(service, role="operator", app=None):
    client = TestClient(app or create_app(service), follow_redirects=False, headers={"Accept-Language": "hr"})
    sign_in(client, service.create_token(role, label="Ana"))
    return client


class _Forms(HTMLParser):
    def __init__(self):
        super().__init__()
        self.forms = []

    def handle_starttag(self, tag, attributes):
        attributes = dict(attributes)
        if tag == "form":
            self.forms.append((attributes.get("action"), {}))
        is_unticked = attributes.get("type") == "checkbox" and "checked" not in attributes
        if tag in ("input", "button") and "name" in attributes and "value" in attributes and not is_unticked:
            self.forms[-1][1][attributes["name"]] = attributes["value"]


def form_of(page, ending):
    """The address and the fields of the page's first form whose address ends so."""
    parser = _Forms()
    parser.feed(page.text)
    forms = [(action or page.url.path, fields) for action, fields in parser.forms]
    return next(each for each in forms if each[0].endswith(ending))


def result_of(client, reply):
    assert reply.status_code == 303, reply.text
    address = reply.headers["location"]
    assert client.app.state.jobs.find(address.removeprefix("/jobs/")).ended.wait(60)
    return client.get(address)


def submit(client, page, ending, files=None, **fields):
    address, given = form_of(page, ending)
    return result_of(client, client.post(address, data=given | fields, files=files))


def upload(client, content, name="uplate.csv", **options):
    return submit(client, client.get("/uploads"), "/uploads", files={"file": (name, content)}, **options)
