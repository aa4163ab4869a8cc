"""Help pages in which a switch shows no value."""

from typing import Any

from typer.core import TyperCommand, TyperGroup


class _Tidy:
    def get_params(self, ctx: Any) -> Any:
        parameters = super().get_params(ctx)  # type: ignore[misc]
        for own in parameters:
            if getattr(own, "is_flag", False):
                own.metavar = " "
        return parameters


class Command(_Tidy, TyperCommand):
    """One command."""


class Group(_Tidy, TyperGroup):
    """The list of commands."""
