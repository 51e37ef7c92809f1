"""Reading a page's forms and sending them, as a browser without JavaScript would."""

from dataclasses import dataclass, field
from html.parser import HTMLParser
from urllib.parse import urldefrag, urljoin


@dataclass
class Form:
    action: str = ""
    posts: bool = False
    values: dict = field(default_factory=dict)
    """A list for each name."""
    typed: list = field(default_factory=list)
    """The names of the boxes that take any text."""
    secret: list = field(default_factory=list)
    buttons: list = field(default_factory=list)


@dataclass
class Button:
    form: Form
    page: str
    attrs: dict
    label: str = ""

    @property
    def address(self):
        return urldefrag(urljoin(self.page, self.attrs.get("formaction", self.form.action))).url

    def data(self, typed=()):
        own = {self.attrs["name"]: self.attrs.get("value", "")} if "name" in self.attrs else {}
        return self.form.values | dict(typed) | own

    def press(self, client, typed=(), **options):
        return client.post(self.address, self.data(typed), **options)


class Page(HTMLParser):
    def __init__(self, response, address=None):
        """Give a response, or else a page's text and address."""
        super().__init__()
        self.text = response if address else response.text
        self.address = address or response.wsgi_request.get_full_path()
        self.forms, self.form, self.open = {}, Form(), None
        self.feed(self.text)

    @property
    def buttons(self):
        return [b for form in self.forms.values() if form.posts for b in form.buttons]

    def button(self, label):
        return next(each for each in self.buttons if each.label.strip() == label)

    def handle_starttag(self, tag, attrs):
        attrs = {name: value or "" for name, value in attrs}
        name, kind = attrs.get("name"), attrs.get("type", "text")
        if tag == "form":
            self.form = self.forms.setdefault(attrs.get("id", len(self.forms)), Form())
            self.form.action = attrs.get("action", "")
            self.form.posts = attrs.get("method") == "post"
        elif tag == "button":
            form = self.forms.setdefault(attrs["form"], Form()) if "form" in attrs else self.form
            self.open = Button(form, self.address, attrs)
            form.buttons.append(self.open)
        elif tag in ("select", "textarea"):
            self.open, self.form.values[name] = (tag, name), [""] if tag == "textarea" else []
            if tag == "textarea":
                self.form.typed.append(name)
        elif tag == "option" and self.open:
            if "selected" in attrs or not self.form.values[self.open[1]]:
                self.form.values[self.open[1]] = [attrs.get("value", "")]
        elif tag == "input" and name and kind != "file":
            if kind not in ("checkbox", "radio"):
                self.form.values[name] = [attrs.get("value", "")]
            elif "checked" in attrs:
                self.form.values.setdefault(name, []).append(attrs.get("value", "on"))
            if kind == "text":
                self.form.typed.append(name)
            elif kind == "password":
                self.form.secret.append(name)

    def handle_data(self, data):
        if isinstance(self.open, Button):
            self.open.label += data
        elif self.open and self.open[0] == "textarea":
            self.form.values[self.open[1]] = [data.removeprefix("\n")]

    def handle_endtag(self, tag):
        if tag == "form":
            self.form = Form()
        elif tag in ("button", "select", "textarea"):
            self.open = None


def visit(client, address, **query):
    response = client.get(address, query or None, follow=True)
    assert response.status_code == 200
    return Page(response)
