"""The command line. Each command lives in `glycast.commands` and imports what is heavy only when it runs."""

import importlib
import os
import sys

import click

from core.errors import InputError

# Command name: its module in glycast.commands, in which it has the same name with underscores.
COMMANDS = {
    "demo": "demo",
    "serve": "serve",
    "convert": "convert",
    "replay": "replay",
    "evaluate": "evaluate",
    "train-population": "train_population",
    "patient": "patient",
}


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        module = importlib.import_module(f"glycast.commands.{COMMANDS[cmd_name]}")
        command: click.Command = getattr(module, cmd_name.replace("-", "_"))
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


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="glycast")
def main() -> None:
    """Explained glucose alerts for people with type 1 diabetes."""
