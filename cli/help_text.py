"""How every command reads its words and shows its help: flags in groups, plain types and defaults."""

from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any, get_args, get_origin

from typer.core import TyperCommand, TyperGroup

_KINDS = {Path: "PATH", int: "N", float: "NUMBER", str: "TEXT"}
# Flags that take several values at once.
_NUMBERS = ("--substation", "--obstacle", "--weight")
_WORDS = ("--bathymetry", "--waves", "--open-sides", "--measured", "--calibrate")


class Command(TyperCommand):
    """Lists its flags under the headings that `rich_help_panel` gives them."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        """Reads `--waves a b` as `--waves a --waves b`. No Typer flag takes a pair and may repeat."""
        # Where a command has a list of arguments, a word after a file is one of them.
        words = () if any(p.param_type_name == "argument" and p.nargs < 0 for p in self.params) else _WORDS
        spelt: list[str] = []
        flag = ""
        for word in args:
            if (flag in _NUMBERS and _is_number(word)) or (flag in words and not word.startswith("-")):
                spelt += [word] if spelt[-1] == flag else [flag, word]
            else:
                flag = word.partition("=")[0]
                spelt.append(word)
        return super().parse_args(ctx, spelt)

    def format_options(self, ctx: Any, formatter: Any) -> None:
        sections: dict[str, list[tuple[str, str]]] = defaultdict(list, Arguments=[], Options=[])
        for parameter in self.get_params(ctx):
            if not getattr(parameter, "hidden", False):
                heading = "Arguments" if parameter.param_type_name == "argument" else "Options"
                panel = getattr(parameter, "rich_help_panel", None)
                sections[panel or heading].append((self._spelling(parameter), _explanation(parameter)))
        for heading, rows in sections.items():
            if rows:
                with formatter.section(heading):
                    formatter.write_dl(rows)

    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        arguments = [each for each in self.params if each.param_type_name == "argument"]
        spelt = [self._spelling(each) if each.required else f"[{self._spelling(each)}]" for each in arguments]
        return ["[OPTIONS]", *spelt]

    def _spelling(self, parameter: Any) -> str:
        if parameter.param_type_name == "argument":
            name = (parameter.metavar or parameter.name.upper()).strip("[].")
            return name + "..." * (parameter.nargs != 1)
        if parameter.is_flag:
            may_be_on = parameter.default is True or isinstance(parameter.show_default, str)
            return " / ".join([*parameter.opts, *(parameter.secondary_opts if may_be_on else ())])
        kinds = " ".join(_kinds(self.callback.__annotations__[parameter.name]))
        return f"{', '.join(parameter.opts)} {parameter.metavar or kinds}"


class Group(TyperGroup):
    """Lists its commands with their whole summaries."""

    def summaries(self) -> dict[str, str]:
        shown = {name: command for name, command in self.commands.items() if not command.hidden}
        return {name: " ".join((each.help or "").split("\n\n")[0].split()) for name, each in shown.items()}

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(self.summaries().items()))


def in_words(default: Any) -> str:
    """A default as a user would type it; nothing for none, and for a switch that is off."""
    if isinstance(default, bool):
        return "on" if default else ""
    if isinstance(default, tuple | list | dict):
        return " ".join(map(in_words, default))
    return f"{default:.10g}" if isinstance(default, float) else "" if default is None else str(default)


def _is_number(word: str) -> bool:
    try:
        float(word)
    except ValueError:
        return False
    return True


def _kinds(annotation: Any) -> Iterator[str]:
    parts = get_args(annotation)
    if not parts and annotation in _KINDS:
        yield _KINDS[annotation]
    for part in parts[:1] if get_origin(annotation) is Annotated else parts:
        yield from _kinds(part)


def _explanation(parameter: Any) -> str:
    shown = parameter.show_default
    default = shown if isinstance(shown, str) else in_words(parameter.default) if shown else ""
    note = "[required]" if parameter.required else f"[default: {default}]" if default else ""
    return f"{parameter.help or ''}  {note}".strip()
