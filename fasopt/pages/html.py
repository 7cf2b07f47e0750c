"""What every page is made with: templates that escape by default, and charts as inline SVG."""

import hashlib
import io
import re
import warnings
from functools import cache
from importlib.metadata import version
from xml.etree import ElementTree

import matplotlib
from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined
from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fasopt.plots.chart_files import figure_of


@cache
def environment(package: str = "fasopt.pages") -> Environment:
    """The templates in a package's ``templates`` folder, which may extend ``base.html``."""
    templates = Environment(
        loader=ChoiceLoader([PackageLoader(package), PackageLoader("fasopt.pages")]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.globals["version"] = version("fasopt")
    return templates


def inline_svg(chart: Axes | Figure, description: str) -> Markup:
    """The chart as an ``<svg>`` element that scales with the page and whose text is text.

    ``description`` is what a screen reader says, and must differ between a page's charts.
    """
    key = "c" + hashlib.sha256(description.encode(errors="replace")).hexdigest()[:6]
    svg = ElementTree.fromstring(_svg_document(figure_of(chart), key))
    for element in svg.iter():
        _adapt(element, key)
    for sheet in svg.findall("defs[style]"):  # its "*" rule would reach the whole page
        sheet.remove(sheet[0])
    del svg.attrib["width"], svg.attrib["height"]
    svg.attrib |= {"role": "img", "aria-label": description}
    return Markup(ElementTree.tostring(svg, encoding="unicode"))


def _svg_document(figure: Figure, salt: str) -> str:
    document = io.StringIO()
    no_metadata = dict.fromkeys(("Creator", "Date", "Format", "Type"))
    with (
        matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": salt}),
        warnings.catch_warnings(),
    ):
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the browser's fonts draw the text
        figure.savefig(document, format="svg", metadata=no_metadata)
    return document.getvalue()


def _adapt(element: ElementTree.Element, key: str) -> None:
    """Drop the namespaces, which HTML does without, and keep ids apart from other charts'."""
    element.tag = element.tag.rpartition("}")[2]
    element.attrib = {name.rpartition("}")[2]: value for name, value in element.attrib.items()}
    if element.tag == "text":  # the page's own font, which need not be named a thousand times
        element.set("style", re.sub("font-family: [^;]*;? ?", "", element.get("style", "")))
    if element.tag == "g" and "id" in element.attrib:
        element.attrib["id"] = f"{key}-{element.attrib['id']}"
