from core.formats import Format, read
from core.formats.registry import DOCUMENT_READERS
from tests.exports import WRITERS, readings


def test_every_format_has_a_writer_whose_file_is_detected_as_it():
    """The tests of encodings and damage run over WRITERS, so this brings every new format under them."""
    assert {read(write(readings(3))).format for write in WRITERS} == set(Format)


def test_the_json_formats_are_those_with_a_document_reader():
    assert {reader.format for reader in DOCUMENT_READERS} == {format for format in Format if format.is_json}
