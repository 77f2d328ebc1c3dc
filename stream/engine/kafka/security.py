"""How connections to the brokers are encrypted and authenticated."""

import ssl
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Security:
    tls: ssl.SSLContext | None = None
    mechanism: str = "PLAIN"
    username: str | None = None
    password: str | None = field(default=None, repr=False)

    @property
    def options(self) -> dict[str, Any]:
        """The keyword arguments that each of aiokafka's clients takes."""
        return {
            "security_protocol": ("SASL_" if self.username else "") + ("SSL" if self.tls else "PLAINTEXT"),
            "ssl_context": self.tls,
            "sasl_mechanism": self.mechanism,
            "sasl_plain_username": self.username,
            "sasl_plain_password": self.password,
        }


UNSECURED = Security()
