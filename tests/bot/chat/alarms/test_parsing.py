import pytest

from bot.chat.alarms import parsing


@pytest.mark.parametrize(
    "text",
    [
        "json://ntfy.example.org",
        "http://ntfy.example.org",
        "https://ntfy.example.org/alerts",
        "https://ntfy.example.org?email=x@example.org",
        "https://name:password@ntfy.example.org",
        "https://ntfy.example.org:99999",
        "45g",
        "4.5u",
    ],
)
def test_only_a_bare_https_server_is_taken(text):
    assert parsing.ntfy_server(text, allows_http=False) is None


def test_a_server_keeps_its_port_and_token_and_gets_a_new_topic():
    first, second = (parsing.ntfy_server("Ntfy.example.org:8443/ tk_Abc", allows_http=False) for _ in range(2))
    assert (first.server, first.token) == ("https://ntfy.example.org:8443", "tk_Abc")
    assert first.to != second.to and len(first.to) == 32
    assert "Abc" not in repr(first)


@pytest.mark.parametrize("text", ["a@example.org, b@example.org", "a@example.org\nBcc: b@example.org", "a@b", "a"])
def test_an_email_address_is_one_address(text):
    assert parsing.email_address(text) is None


def test_a_number_needs_its_country_code():
    assert parsing.phone_number("0044 (7700) 900-123").to == "+447700900123"
    assert not any(map(parsing.phone_number, ["07700900123", "+447700900123/+447700900124", "+44", "+٤٤7700900123"]))


def test_pushover_needs_a_token_only_if_the_operator_has_none():
    user, token = "u" * 30, "a" * 30
    assert parsing.pushover_keys(user, needs_token=True) is None
    assert parsing.pushover_keys(user, needs_token=False).to == user
    assert parsing.pushover_keys(f"{user} {token}", needs_token=True).token == token
