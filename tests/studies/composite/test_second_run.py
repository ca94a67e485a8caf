import gridrisk
from tests.support.compiling import in_new_process

SECOND_RUN = """
import gridrisk
result = gridrisk.run("rts24", "second.zarr", cluster="inline", progress=False)
answer = result.transmission_eue.values.tolist()
"""


def test_a_second_run_of_rts24_compiles_nothing_and_gives_the_same(in_tmp):
    first = gridrisk.run("rts24", "first.zarr", cluster="inline", progress=False)
    answer, compiled, _ = in_new_process(SECOND_RUN)
    assert compiled == []
    assert answer == first.transmission_eue.values.tolist()
