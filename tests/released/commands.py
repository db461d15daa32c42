"""What a command offers: its arguments, its flags and its subcommands."""

from tests.released.promises import need


def command_offer(words, command):
    members = {}
    arguments = [each for each in command.params if each.param_type_name == "argument"]
    for position, argument in enumerate(arguments, 1):
        members[argument.name.upper()] = _traits(argument) | {f"position {position}"}
    for option in command.params:
        if option.param_type_name == "option":
            flag, *others = [*option.opts, *option.secondary_opts]
            members[flag] = _traits(option) | {f"also {other}" for other in others}
            members[flag].add("switch" if option.is_flag else "takes a value")

    subjects = {words: members}
    for name, subcommand in getattr(command, "commands", {}).items():
        subjects |= command_offer(f"{words} {name}", subcommand)
    return subjects


def _traits(parameter):
    traits = {need(parameter.required)}
    if parameter.multiple or parameter.nargs == -1:
        traits.add("repeats")
    if parameter.envvar:
        traits.add(f"from {parameter.envvar}")
    return traits
