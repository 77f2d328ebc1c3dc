"""The command line. Each command lives in `glycast.commands` and imports what is heavy only when it runs."""

import importlib
import os
import sys

import click

from core.errors import InputError

# Each is defined, under its own name, in the module of that name in glycast.commands.
COMMAND_NAMES = (
    "demo",
    "serve",
    "worker",
    "doctor",
    "convert",
    "replay",
    "report",
    "evaluate",
    "train-population",
    "patient",
    "invite",
    "connect",
    "web",
    "backup",
    "restore",
)


class _LazyGroup(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMAND_NAMES)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMAND_NAMES:
            return None
        name = cmd_name.replace("-", "_")
        command: click.Command = getattr(importlib.import_module(f"glycast.commands.{name}"), name)
        return command

    def invoke(self, ctx: click.Context) -> object:
        try:
            return super().invoke(ctx)
        except InputError as error:
            raise click.ClickException(str(error)) from None
        except BrokenPipeError:  # the reader, such as `head`, has seen enough
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            sys.exit(0)
        except OSError as error:
            if error.filename is None:
                raise
            raise click.ClickException(f"{error.filename}: {error.strerror}") from None


@click.group(cls=_LazyGroup, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="glycast")
def main() -> None:
    """Explained glucose alerts for people with type 1 diabetes."""
