"""The Python interface and the command line of the fasopt that is imported, as plain facts."""

import ast
import dataclasses
import dis
import enum
import inspect
import pkgutil
import typing
from importlib import import_module

import typer

from fasopt.cli import app

_DEEPER = ("fasopt.testing.conformance", "fasopt_models.milp", "fasopt_models.cp")
_BACKENDS = {
    "auto": "AutoSolver",
    "remember": "RememberSolver",
    "fable": "FableSolver",
    "cpsat": "CpSatSolver",
    "milp": "MilpSolver",
}


def names():
    """Each module's and class's public names, and under ``name()`` each callable's parameters."""
    top = pkgutil.iter_modules(import_module("fasopt").__path__, "fasopt.")
    modules = ["fasopt", *(m.name for m in top if "__" not in m.name), *_DEEPER]
    exports = {name: _exports(import_module(name)) for name in modules}
    exports |= {f"fasopt_solvers.{name}": [solver] for name, solver in _BACKENDS.items()}
    things = {
        f"{module}.{name}": getattr(import_module(module), name)
        for module, exported in exports.items()
        for name in exported
    }
    return exports, things


def describe(things, *, once):
    """With ``once``, a thing that is public under several names is described under the first."""
    facts, seen = {}, set(map(id, things.values())) if once else set()
    first = {id(thing): path for path, thing in reversed(things.items())}
    for path, thing in things.items():
        if once and first[id(thing)] != path:
            continue
        if path.startswith("fasopt_solvers"):  # their methods are Solver's
            facts[f"{path}."] = [thing.name, *thing.formulations, *thing.settings]
        elif inspect.isclass(thing):
            if not issubclass(thing, enum.Enum | dict):
                facts[f"{path}()"] = _parameters(thing.__init__, thing.__new__, skip=1)
            facts |= _class_facts(path, thing, seen, once)
        elif inspect.isfunction(thing):
            facts[f"{path}()"] = _parameters(thing)
            facts |= _reached(f"{path}()", _hints(thing).get("return"), seen, once)
    return facts


def flags():
    """Each command's arguments and options, with their defaults."""
    root = typer.main.get_command(app._build(""))
    return {
        name: [flag for p in command.params for flag in _flags(p, command)]
        for name, command in {"fasopt": root, **root.commands}.items()
    }


def _flags(parameter, command):
    arguments = [p for p in command.params if p.param_type_name == "argument"]
    spellings = [*parameter.opts, *parameter.secondary_opts]
    if parameter in arguments:
        spellings = [f"argument{arguments.index(parameter)}"]
    repeats = "..." if parameter.multiple or parameter.nargs == -1 else ""
    default = "" if parameter.required else f"={_shown(parameter.default)}"
    return [f"{spelling}{repeats}{default}" for spelling in spellings]


def _exports(module):
    if hasattr(module, "__all__"):
        return sorted(module.__all__)
    statements = ast.parse(inspect.getsource(module))
    statements.body = [s for s in statements.body if not isinstance(s, ast.Import | ast.ImportFrom)]
    defined = _stored(compile(statements, "", "exec"), "STORE_NAME")
    return sorted(name for name in defined if hasattr(module, name))


def _stored(code, how):
    found = {i.argval for i in dis.get_instructions(code) if i.opname == how}
    return {name for name in found if not name.startswith("_")}


def _ours(thing):
    return inspect.isclass(thing) and thing.__module__.startswith("fasopt")


def _class_facts(path, cls, seen, once, trail=()):
    if issubclass(cls, enum.Enum):
        return {f"{path}.": [f"{member.name}={member.value!r}" for member in cls]}
    members, facts = set(), {}
    for base in filter(_ours, cls.__mro__):
        members |= {*vars(base), *inspect.get_annotations(base)}
        if inspect.isfunction(start := vars(base).get("__init__")):
            members |= _stored(inspect.unwrap(start), "STORE_ATTR")
    public = sorted(name for name in members if not name.startswith("_"))
    bases = [f"is:{base.__name__}" for base in cls.__mro__[1:] if issubclass(base, BaseException)]
    facts[f"{path}."] = public + bases
    fields = _hints(cls)
    for name in public:
        member = inspect.getattr_static(cls, name, None)
        getter = getattr(member, "fget", None) or getattr(member, "func", None)
        if inspect.isfunction(member) or isinstance(member, classmethod):
            facts[f"{path}.{name}()"] = _parameters(getattr(member, "__func__", member), skip=1)
        elif hint := _hints(getter).get("return") if getter else fields.get(name):
            facts |= _reached(f"{path}.{name}", hint, seen, once, (*trail, cls))
    return facts


def _reached(path, hint, seen, once, trail=()):
    """A class that is only handed out may be renamed, but must keep its attributes."""
    facts = {}
    if _ours(hint) and id(hint) not in seen and hint not in trail:
        if once:
            seen.add(id(hint))
        facts |= _class_facts(f"{path}>", hint, seen, once, trail)
    for inner in typing.get_args(hint):
        facts |= _reached(path, inner, seen, once, trail)
    return facts


def _hints(thing):
    try:
        return typing.get_type_hints(thing)
    except NameError:  # it names a type that is imported only for the type checker
        return {}


def _parameters(*functions, skip=0):
    """``0:name`` may be given by position, and ``name=default`` may be left out."""
    function = next(filter(inspect.isfunction, functions), None)
    found = []
    parameters = list(inspect.signature(function).parameters.values()) if function else []
    for place, parameter in enumerate(parameters[skip:]):
        if parameter.kind is parameter.VAR_KEYWORD:
            found += _keywords(parameter.annotation)
        elif parameter.kind is parameter.VAR_POSITIONAL:
            found.append(f"{place}:*=()")
        else:
            position = "" if parameter.kind is parameter.KEYWORD_ONLY else f"{place}:"
            empty = parameter.default is parameter.empty
            found.append(
                position + parameter.name + ("" if empty else f"={_shown(parameter.default)}")
            )
    return found


def _keywords(annotation):
    if typing.get_origin(annotation) is not typing.Unpack:
        return ["**=..."]
    return [f"{name}=..." for name in ("**", *typing.get_args(annotation)[0].__annotations__)]


def _shown(default):
    if isinstance(default, enum.Enum):
        return repr(default.value)
    if callable(default) or dataclasses.is_dataclass(default):
        return "..."
    return repr(default).replace(" ", "")
