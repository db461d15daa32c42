"""Every message that a report can say, found in the source."""

import ast
from pathlib import Path

import service
from service.analysis.matrix.ends import BETWEEN
from service.reports.content import count_messages

SOURCE = Path(service.__file__).parent


def messages():
    """In the order of the source."""
    found = [message for kind in BETWEEN for message in count_messages(kind[:-1])]
    for path in sorted(SOURCE.rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Call) and isinstance(node.func, ast.Name):
                found += _messages_of(node)
    return list(dict.fromkeys([*found, *_of_the_template()]))


def _messages_of(call):
    texts = [each.value for each in call.args if isinstance(each, ast.Constant)]
    if call.func.id in ("say", "say_each", "phrase"):
        return texts
    if call.func.id == "counted" and texts:
        return count_messages(texts[-1])
    return []


def _of_the_template():
    import jinja2

    template = jinja2.Environment().parse((SOURCE / "reports" / "report.html").read_text("utf-8"))
    calls = template.find_all(jinja2.nodes.Call)
    return [call.args[0].value for call in calls if getattr(call.node, "name", "") == "say"]
