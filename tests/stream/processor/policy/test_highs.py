from tests.timeline import Timeline


def test_a_high_is_announced_only_when_it_persists_and_again_after_three_hours():
    assert Timeline().readings(250, 260, 250, 200, 150, every=15).sent() == []
    assert Timeline().readings(*range(250, 268), every=15).sent() == [(60, "high"), (240, "high")]
