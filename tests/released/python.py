"""What a package offers: its `__all__`, their parameters, and the public members of its classes."""

import dis
import inspect
from inspect import Parameter

from typing_extensions import is_typeddict

from tests.released.promises import need

PACKAGES = ("graph", "loaders", "planning", "routing", "service")
_OPERATORS = {"__contains__", "__enter__", "__exit__", "__getitem__", "__iter__", "__len__"}


def package_offer(package):
    public = {f"{package.__name__}.{name}": getattr(package, name) for name in package.__all__}
    subjects = {f"{package.__name__}.__all__": {name: set() for name in package.__all__}}
    for path, value in public.items():
        if is_typeddict(value):
            subjects[path] = _keys(value)
        elif inspect.isclass(value):
            subjects |= _class_offer(path, value)
        elif callable(value):
            subjects[f"{path}()"] = _parameters(inspect.signature(value).parameters.values())
    return subjects


def _keys(typed_dict):
    """These are answers, so a key that was always there must stay so."""
    keys = {key: set() for key in typed_dict.__annotations__}
    for key in typed_dict.__required_keys__:
        keys[key].add("always")
    return keys


def _class_offer(path, cls):
    members = {}
    subjects = {path: members}
    ours = [base for base in cls.__mro__ if base.__module__.partition(".")[0] in PACKAGES]
    if issubclass(cls, Exception):
        members["except"] = {base.__name__ for base in ours}
    if _has_constructor(cls):
        subjects[f"{path}()"] = _parameters(inspect.signature(cls).parameters.values())

    for name in sorted(set().union(*map(_public_names, ours))):
        value = getattr(cls, name, None)
        if not inspect.isroutine(value):
            members[name] = {"attribute"}
            continue
        parameters = list(inspect.signature(value).parameters.values())
        if inspect.isfunction(inspect.getattr_static(cls, name)):
            members[name] = {"method"}
            del parameters[0]  # self
        else:
            members[name] = {"method", "on the class"}
        if name not in _OPERATORS:
            subjects[f"{path}.{name}()"] = _parameters(parameters)
    return subjects


def _has_constructor(cls):
    if getattr(cls, "_is_protocol", False):
        return False
    return not issubclass(cls, Exception) or inspect.isfunction(cls.__init__)


def _public_names(cls):
    names = {*vars(cls), *inspect.get_annotations(cls)}
    constructor = vars(cls).get("__init__")
    if inspect.isfunction(constructor):  # the attributes that it sets
        names |= {step.argval for step in dis.get_instructions(constructor) if step.opname == "STORE_ATTR"}
    names.discard("model_config")  # pydantic's
    return {name for name in names if not name.startswith("_") or name in _OPERATORS}


def _parameters(parameters):
    members = {}
    for position, parameter in enumerate(parameters, 1):
        if parameter.kind is Parameter.VAR_POSITIONAL:
            members["*"] = {f"position {position}"}
        elif parameter.kind is Parameter.VAR_KEYWORD:
            members["**"] = set()
        else:
            traits = {need(parameter.default is Parameter.empty)}
            if parameter.kind is not Parameter.KEYWORD_ONLY:
                traits.add(f"position {position}")
            if parameter.kind is not Parameter.POSITIONAL_ONLY:
                traits.add("by keyword")
            members[parameter.name] = traits
    return members
