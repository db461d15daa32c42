"""What JSON schemas offer: an OpenAPI document's routes, and the keys of a settings file.

A field goes by its path, since the name of a schema is that of an inner class, which may change.
"""

from tests.released.promises import need


def routes_offer(document):
    subjects = {}
    for path, operations in sorted(document["paths"].items()):
        for method, operation in operations.items():
            subjects |= _route_offer(f"{method.upper()} {path}", operation, document)
    return subjects


def _route_offer(route, operation, document):
    members = {}
    subjects = {route: members}
    for parameter in operation.get("parameters", ()):
        traits = {f"in the {parameter['in']}", need(parameter.get("required"))}
        members[parameter["name"]] = traits | _choices(parameter.get("schema", {}), document)
    if operation.get("security"):
        members["(token)"] = {need(True)}
    if body := operation.get("requestBody"):
        members["(body)"] = {need(body.get("required")), *body["content"]}
        for media, content in body["content"].items():
            subjects |= input_offer(f"{route} takes {media}", content.get("schema", {}), document)

    members["(status)"] = set(operation["responses"])
    for status, response in sorted(operation["responses"].items()):
        outcome = "refuses with" if int(status) >= 400 else f"answers {status}"
        for media, content in response.get("content", {}).items():
            fields = subjects.setdefault(f"{route} {outcome} {media}", {})
            fields |= _answer_fields(content.get("schema", {}), document)
    return subjects


def input_offer(subject, schema, document):
    """Each inner table is a subject of its own, so that a new optional one may have required keys."""
    subjects = {}
    tables = _objects(schema, document)
    for table in tables:
        name = f"{subject} ({_tag(table)})" if len(tables) > 1 else subject
        members = subjects.setdefault(name, {})
        for key, value in table["properties"].items():
            members[key] = {need(key in table.get("required", ()))} | _choices(value, document)
            subjects |= input_offer(f"{name} [{key}]", value, document)
    return subjects


def _tag(table):
    """The constant that tells one kind of object from the others that may stand in its place."""
    constants = [value["const"] for value in table["properties"].values() if "const" in value]
    return " ".join(map(str, constants))


def _answer_fields(schema, document, prefix="", within=()):
    fields = {}
    for table in _objects(schema, document):
        if table in within:
            continue
        for key, value in table["properties"].items():
            fields[prefix + key] = {"always"} if key in table.get("required", ()) else set()
            fields |= _answer_fields(value, document, f"{prefix}{key}.", (*within, table))
    return fields


def _objects(schema, document):
    return [form for form in _forms(schema, document) if "properties" in form]


def _choices(schema, document):
    choices = set()
    for form in _forms(schema, document):
        choices.update(form.get("enum", ()))
        if "const" in form:
            choices.add(form["const"])
    return {f"accepts {choice}" for choice in choices}


def _forms(schema, document):
    """The schema and all that it stands for: what it refers to, its alternatives, and its items."""
    yield schema
    inner = [*schema.get("anyOf", ()), *schema.get("oneOf", ()), *schema.get("allOf", ())]
    for key in ("items", "additionalProperties"):
        if isinstance(schema.get(key), dict):
            inner.append(schema[key])
    if "$ref" in schema:
        target = document
        for step in schema["$ref"].removeprefix("#/").split("/"):
            target = target[step]
        inner.append(target)
    for each in inner:
        yield from _forms(each, document)
