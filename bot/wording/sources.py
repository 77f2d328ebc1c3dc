"""Setting up an uploader, and what becomes of a followed source."""

from dataclasses import dataclass

from bot.wording.voice import Voice


@dataclass(frozen=True)
class Setup:
    app: str
    steps: str
    to_paste: tuple[tuple[str, str], ...]  # the name of each field, and what goes into it


def setups(voice: Voice, public_url: str, secret: str) -> list[Setup]:
    """Menus and fields have their English names, which is how the apps' own guides give them."""
    scheme, _, place = public_url.partition("://")
    return [
        Setup(
            "xDrip+",
            voice.say("Open Settings, Cloud Upload, Nightscout Sync (REST-API), and switch it on."),
            (("Base URL", f"{scheme}://{secret}@{place}/api/v1/"),),
        ),
        Setup(
            "Loop",
            voice.say("Open Settings, Add Service, Nightscout."),
            (("Site URL", public_url), ("API Secret", secret)),
        ),
        Setup(
            "Juggluco",
            voice.say("Open Settings, Exchange data, Uploader. Tick Active and Send amounts, and leave V3 off."),
            (("URL", public_url), ("api_secret", secret)),
        ),
    ]


def connect_text(voice: Voice, public_url: str, secret: str) -> str:
    """What to paste stands on a line of its own, so that it is easy to copy."""
    paragraphs = [voice.say("Your app can send readings here as it would to a Nightscout site.")]
    for setup in setups(voice, public_url, secret):
        fields = [f"{name}:\n{value}" for name, value in setup.to_paste]
        paragraphs.append("\n".join([setup.app, setup.steps, *fields]))
    return "\n\n".join([*paragraphs, secret_warning(voice)])


def secret_warning(voice: Voice) -> str:
    return voice.say("Keep the secret to yourself: it lets anyone send readings as you. It replaces any earlier one.")
