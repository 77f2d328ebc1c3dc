from core.formats import Format, read
from tests.exports import WRITERS, readings


def test_every_format_has_a_writer_whose_file_is_detected_as_it():
    """The tests of encodings and damage run over WRITERS, so this brings every new format under them."""
    assert {read(write(readings(3))).format for write in WRITERS} == set(Format)
