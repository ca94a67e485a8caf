"""The promises that all kinds share, held against every example."""

from fnmatch import fnmatch
from unittest import mock

import pytest

import gridrisk
from gridrisk import examples
from gridrisk.queries.figures import STDERR
from gridrisk_cluster.store import Store
from tests.support.interrupting import interrupted, watching_batches
from tests.support.small_examples import KIND_OF, NO_INDICES, SMALL
from tests.support.stores import assert_same_numbers


@pytest.mark.parametrize("name", examples.names(), ids=lambda name: f"{KIND_OF.get(name)}/{name}")
def test_an_example_keeps_the_shared_promises(name, client, tmp_path):
    study, write = gridrisk.load_study(name, SMALL.get(name, {})), Store.write_result
    with (
        watching_batches() as batches,
        mock.patch.object(Store, "write_result", autospec=True, side_effect=write) as written,
    ):
        result = gridrisk.run(study, tmp_path / "inline", cluster="inline", progress=False)
    assert result.equals(written.call_args.args[1]), "The store changed what was reduced."

    with interrupted(after_batches=-(-len(batches) // 2)):
        gridrisk.run(study, tmp_path / "cluster", client=client, progress=False)
    gridrisk.resume(tmp_path / "cluster", client=client, progress=False)
    assert_same_results(tmp_path / "cluster", tmp_path / "inline")

    for variable, each in result.variables.items():
        assert each.attrs.get("units") and each.attrs.get("long_name"), variable
    listed = {*study.kind.variables, *result.attrs.get("sweep", ())}
    assert {variable.removesuffix(STDERR) for variable in result.data_vars} - listed == set()

    reseeded = gridrisk.load_study(name, {**SMALL.get(name, {}), "seed": study.options.seed + 1})
    other = gridrisk.run(reseeded, tmp_path / "reseeded", cluster="inline", progress=False)
    assert sampled_with_no_error(result, other) == []


def assert_same_results(path, reference):
    """Batches past a precision may be done too on a cluster, so the raw arrays can differ."""
    if gridrisk.open_result(reference).attrs["precision"]:
        assert gridrisk.open_result(path).equals(gridrisk.open_result(reference))
    else:
        assert_same_numbers(path, reference)


def sampled_with_no_error(result, with_another_seed):
    exempt = [f"*{STDERR}", *NO_INDICES[result.attrs["kind"]]]
    return [
        name
        for name, each in result.data_vars.items()
        if name in with_another_seed
        and not each.variable.equals(with_another_seed[name].variable)
        and name + STDERR not in result
        and not any(fnmatch(name, pattern) for pattern in exempt)
    ]
