from gepsc.live.performance.head_start import HeadStart


def test_only_costly_bar_lines_are_read_early_and_not_for_ever():
    head_start = HeadStart()
    assert head_start.reach(1.95, 2.0) == 1.95
    head_start.note_bar_line(0.03)
    assert 2.0 < head_start.reach(1.95, 2.0) < 2.01
    assert head_start.reach(1.8, 2.0) == 1.8 and head_start.reach(2.05, 2.0) == 2.05
    head_start.note_bar_line(5.0)
    assert head_start.reach(1.8, 2.0) == 1.8
    for _ in range(20):
        head_start.note_bar_line(0.001)
    assert head_start.reach(1.95, 2.0) == 1.95
