"""The transformer of Zapata, Kirschen, Rios and Torres."""

import gridrisk
from tests.support.protection import against_recomputed, in_memory


def test_the_example_meets_every_recomputed_row():
    distances = dict(against_recomputed(in_memory(gridrisk.load_study("transformer-protection"))))
    assert len(distances) == 32
    assert {figure: gap for figure, gap in distances.items() if gap > 3} == {}
