"""The one kind of error that is shown to people."""


class Cause:
    """What is wrong with some input: English as a `str`, and in parts, so that it can be said in another language.

    A field may be a Cause itself. A template without fields is plain text, braces and all.
    """

    def __init__(self, template: str, /, **fields: object) -> None:
        self.template, self.fields = template, fields

    def __str__(self) -> str:
        return self.template.format(**self.fields) if self.fields else self.template

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Cause) and (self.template, self.fields) == (other.template, other.fields)

    def __hash__(self) -> int:
        return hash(self.template)


class InputError(Exception):
    """Input was refused. The message names the cause and may quote the input, so it is never logged.

    Where a patient can meet it, the message is a literal with {fields}, in a file that is searched for translation.
    """

    def __init__(self, message: str | Cause, /, **fields: object) -> None:
        self.cause = message if isinstance(message, Cause) else Cause(message, **fields)
        super().__init__(str(self.cause))
