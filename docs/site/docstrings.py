"""A Griffe extension that gives the API reference what ``help()`` shows."""

import re

import griffe


class AsInHelp(griffe.Extension):
    """Griffe reads the source, where the keywords behind ``**options`` are not yet joined in."""

    def on_object(self, *, obj, **_):
        if obj.docstring is None:
            return
        keywords = _keywords(obj) if obj.is_function else {}
        if keywords:
            obj.docstring.value = griffe.dynamic_import(obj.path).__doc__
        obj.docstring.value = re.sub(r":(?:func|class|meth|mod):`~?", "`", obj.docstring.value)
        for section in obj.docstring.parsed if keywords else ():
            if section.kind is griffe.DocstringSectionKind.other_parameters:
                for keyword in section.value:
                    keyword.annotation = keywords[keyword.name].annotation


def _keywords(function):
    """The members of the TypedDict that a ``@public`` function unpacks."""
    if any(each.callable_path == "fasopt.api.public" for each in function.decorators):
        for parameter in function.parameters:
            if str(parameter.annotation).startswith("Unpack["):
                path = parameter.annotation.slice.canonical_path
                return function.modules_collection[path].all_members
    return {}
