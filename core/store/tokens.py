"""Secrets that are handed out once. Only their digests are stored."""

import hashlib
import secrets


def new_token() -> str:
    return secrets.token_hex(16)


def digest(token: str) -> str:
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()
