"""What a person typed, as the address of an alarm path. Each function returns None if it is no such address."""

import re
import secrets

from bot.delivery.addresses import Address

TOPIC_ALPHABET = "abcdefghjkmnpqrstuvwxyz23456789"  # without those that look alike
TOPIC_LENGTH = 24  # 118 bits

_HOST = r"[a-z0-9](?:[a-z0-9.-]{0,251}[a-z0-9])?"
_NTFY_SERVER = rf"(?:(https?)://)?({_HOST})(?::(\d{{1,5}}))?/?(?:\s+(tk_\w{{1,64}}))?"
_PUSHOVER_KEYS = r"([a-z0-9]{30})(?:\s+([a-z0-9]{30}))?"
_EMAIL = r"[a-z0-9_][a-z0-9_.+'-]{0,63}@(?:[a-z0-9][a-z0-9-]{0,62}\.){1,5}[a-z][a-z0-9-]{1,62}"
_FLAGS = re.ASCII | re.IGNORECASE


def new_topic() -> str:
    """Whoever knows a topic can read it, so nobody chooses their own."""
    return "glycast-" + "".join(secrets.choice(TOPIC_ALPHABET) for _ in range(TOPIC_LENGTH))


def ntfy_server(text: str, allows_http: bool) -> Address | None:
    if not (match := re.fullmatch(_NTFY_SERVER, text, _FLAGS)):
        return None
    scheme, host, port, token = (match[1] or "https").lower(), match[2].lower(), match[3], match[4]
    if (scheme == "http" and not allows_http) or not 0 < int(port or 1) < 65536:
        return None
    if not match[1] and not re.search(r"\.[a-z]{2,}$", host):  # such as "45g", meant for the logbook
        return None
    return Address(new_topic(), f"{scheme}://{host}" + (f":{port}" if port else ""), token or "")


def pushover_keys(text: str, needs_token: bool) -> Address | None:
    match = re.fullmatch(_PUSHOVER_KEYS, text, _FLAGS)
    return Address(match[1], token=match[2] or "") if match and (match[2] or not needs_token) else None


def email_address(text: str) -> Address | None:
    return Address(text) if re.fullmatch(_EMAIL, text, _FLAGS) else None


def phone_number(text: str) -> Address | None:
    digits = re.sub(r"^00", "+", re.sub(r"[ ().-]", "", text))
    return Address(digits) if re.fullmatch(r"\+[1-9]\d{7,14}", digits, _FLAGS) else None
