"""Posts: messages whose text is final, and the function that queues one in the outbox.

A post is plain text and is never sent with a parse mode, so no name or note can turn into markup.
"""

import msgspec
from msgspec import Struct
from sqlalchemy import Connection

from core.clock import DAY
from core.store import outbox
from core.store.outbox import Message, Priority, Relation

POST_KIND = "post"  # an outbox message whose body is a Post


class Button(Struct, frozen=True):
    label: str
    data: str  # callback data, at most 64 bytes


class Post(Struct, frozen=True):
    """With an attachment, `text` is its caption. A `filename` ending in .png is sent as a photo."""

    text: str
    buttons: tuple[tuple[Button, ...], ...] = ()
    filename: str | None = None
    headline: bool = False  # show the first line in bold
    silent: bool = False


def queue(
    connection: Connection,
    recipient_id: int,
    post: Post,
    now: int,
    *,
    about_id: int | None = None,
    attachment: bytes | None = None,
    priority: Priority = Priority.REPLY,
    useful_for: int = DAY,
    key: str | None = None,
    thread: str | None = None,
    relation: Relation = Relation.NEW,
    due_at: int = 0,
    path_id: int | None = None,
) -> None:
    """`about_id` is the patient whose data it holds, where that is not the recipient. A `key` is queued only once."""
    message = Message(
        recipient_id=recipient_id,
        about_id=recipient_id if about_id is None else about_id,
        kind=POST_KIND,
        body=msgspec.json.encode(post).decode(),
        priority=priority,
        created_at=now,
        expires_at=max(now, due_at) + useful_for,
        attachment=attachment,
        key=key,
        thread=thread,
        relation=relation,
        due_at=due_at,
        path_id=path_id,
    )
    outbox.add(connection, [message])
