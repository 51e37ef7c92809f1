"""What a browser would send for a page's form, if nothing in it were changed."""

from html.parser import HTMLParser


class _Forms(HTMLParser):
    def __init__(self):
        super().__init__()
        self.forms, self.select, self.textarea = [], None, None

    def handle_starttag(self, tag, attrs):
        attrs = dict(attrs)
        name, kind = attrs.get("name"), attrs.get("type")
        if tag == "form":
            self.forms.append({})
        elif tag == "select":
            self.select = name
        elif tag == "textarea":
            self.textarea, self.forms[-1][name] = name, ""
        elif tag == "option" and self.select:
            if "selected" in attrs or self.select not in self.forms[-1]:
                self.forms[-1][self.select] = attrs.get("value") or ""
        elif tag == "input" and name and kind != "file" and "disabled" not in attrs:
            if kind not in ("checkbox", "radio"):
                self.forms[-1][name] = attrs.get("value") or ""
            elif "checked" in attrs:
                self.forms[-1][name] = attrs.get("value", "on")

    def handle_endtag(self, tag):
        if tag in ("select", "textarea"):
            self.select = self.textarea = None

    def handle_data(self, data):
        if self.textarea:
            self.forms[-1][self.textarea] += data.removeprefix("\n")


def untouched(page, field):
    """Return the values of the first form on a page that has this field."""
    parser = _Forms()
    parser.feed(page.text)
    return next(form for form in parser.forms if field in form)
