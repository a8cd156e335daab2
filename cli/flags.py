"""Flags made from the fields of a group of settings, so that a setting is declared once."""

import inspect
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, get_args, get_origin

import typer
from pydantic.fields import FieldInfo

from wec_jax.fields import alternatives, flag_of, hint_of, is_table
from wec_jax.settings import Settings
from wec_jax_cli.help_text import in_words


class Flags:
    """Marks a command's parameter, as in `problem: Annotated[dict[str, Any], Flags(ProblemSettings)]`.

    Each field becomes a flag, or a table of --config if it holds further settings. The parameter gets
    the fields that the user has set, so the library's defaults stay the only ones. `group` is their
    heading in the help; as a dictionary, it gives the field at which each heading starts. `defaults` are
    shown in place of the fields' own. Those that are `repeating` arrive as lists.
    """

    def __init__(
        self,
        settings: type[Settings],
        *,
        only: Collection[str] | None = None,
        without: Collection[str] = (),
        group: str | Mapping[str, str] | None = None,
        defaults: Mapping[str, str] | None = None,
        repeating: Collection[str] = (),
    ) -> None:
        fields = {
            name: field
            for name, field in settings.model_fields.items()
            if (only is None or name in only) and name not in without and not hint_of(field).python_only
        }
        self.tables = [name for name, field in fields.items() if is_table(field)]
        self.options = {}
        heading, starts = (None, group) if isinstance(group, Mapping) else (group, {})
        for name, field in settings.model_fields.items():
            heading = starts.get(name, heading)
            if name in fields and name not in self.tables:
                self.options[name] = _option(
                    name, field, heading, (defaults or {}).get(name), name in repeating
                )


def _typed(annotation: Any) -> tuple[Any, str | None]:
    """The type on the command line, and its choices if it has any. The library checks the choice."""
    kinds = list(alternatives(annotation))
    if get_origin(kinds[0]) is tuple:
        parts = get_args(kinds[0])
        if parts[-1] is not ...:
            return tuple[tuple(_typed(part)[0] for part in parts)], None  # type: ignore[misc]
        kind, choices = _typed(parts[0])
        return list[kind], choices  # type: ignore[valid-type]
    if words := [word for kind in kinds if get_origin(kind) is Literal for word in get_args(kind)]:
        return str, None if {int, float, Path} & set(kinds) else "|".join(words)
    return next(kind for kind in (Path, str, float, int, bool) if kind in kinds), None


def sentence(description: str) -> str:
    """A field's description as its flag's help."""
    return f"{description[:1].upper()}{description[1:]}."


def _option(
    name: str, field: FieldInfo, group: str | None, shown: str | None, repeats: bool
) -> inspect.Parameter:
    hint, text = hint_of(field), field.description or ""
    kind, choices = (hint.kind, None) if hint.kind else _typed(field.annotation)
    flag, kind = flag_of(name, field), list[kind] if repeats else kind  # type: ignore[valid-type]
    default = None if field.is_required() else field.get_default(call_default_factory=True)
    option = typer.Option(
        f"{flag}/--no-{flag[2:]}" if kind is bool else flag,
        help=sentence(text) + " May repeat." * (get_origin(kind) is list),
        metavar=hint.metavar or choices,
        show_default=shown or hint.default or in_words(default) or False,
        rich_help_panel=group,
    )
    annotation = Annotated[kind | None, option]  # type: ignore[valid-type]
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation)
