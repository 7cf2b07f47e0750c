"""Just enough of an HTML reader to ask a page what it holds."""

from html.parser import HTMLParser


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.elements = []  # (tag, attributes)
        self.prose, self.chart_texts = [], []
        self._inside = None
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.elements.append((tag, dict(attributes)))
        if tag in ("svg", "style"):
            self._inside = tag

    def handle_endtag(self, tag):
        if tag == self._inside:
            self._inside = None

    def handle_data(self, data):
        if self._inside != "style":
            (self.chart_texts if self._inside else self.prose).append(data)

    @property
    def text(self):
        return " ".join(" ".join(self.prose).split())

    def values(self, tag, attribute):
        return [found.get(attribute) for name, found in self.elements if name == tag]
