"""The documents in a request's body. An uploader repeats a refused request for ever, so what can be read is taken."""

import json
import re
from urllib.parse import parse_qsl

from core.errors import InputError
from core.formats.parsing.limits import TooLarge, check_json_depth, check_json_length
from stream.intake.http.requests import RefusedError

MOST_DOCUMENTS = 200_000  # about as many real ones as fit in the largest request
MOST_FORM_FIELDS = 200
FORM = "application/x-www-form-urlencoded"
_C_NOT_A_NUMBER = re.compile(rb'(?<=":)-?(?:nan|inf)\b')  # Juggluco writes its JSON with printf
_OPENS_JSON = re.compile(rb"(?:\xef\xbb\xbf)?\s*[\[{]")


def documents_in(body: bytes, content_type: str) -> list[object]:
    if content_type == FORM and not _OPENS_JSON.match(body):  # curl calls every body a form
        try:
            return [dict(parse_qsl(body.decode(errors="replace"), max_num_fields=MOST_FORM_FIELDS))]
        except ValueError:
            raise InputError(f"a form has at most {MOST_FORM_FIELDS} fields") from None
    try:
        check_json_length(body, MOST_DOCUMENTS)
    except TooLarge:
        raise RefusedError(413, f"a request holds at most {MOST_DOCUMENTS} documents") from None
    check_json_depth(body)
    try:
        # Lenient on purpose: a NaN, a raw line break or a stray byte in a note must not cost the whole batch.
        parsed = json.loads(_C_NOT_A_NUMBER.sub(b"null", body).decode("utf-8-sig", errors="replace"), strict=False)
    except (ValueError, RecursionError) as error:
        raise InputError(f"the JSON cannot be read: {error}") from None
    return parsed if isinstance(parsed, list) else [parsed]
