import numpy as np
import pytest
from scipy.optimize import minimize_scalar

from gridrisk_tasks.composite import exact_shedding
from gridrisk_tasks.composite.configuration import configure
from gridrisk_tasks.convolution.bounds import overload_bounds
from gridrisk_tasks.loadflow.ac import AcGrid
from gridrisk_tasks.loadflow.newton import solve_newton
from gridrisk_tasks.loadflow.problem import OperatingPoint, filed_schedule
from tests.support import measures
from tests.support.cases import package_network, run_inline, splits_network
from tests.support.measures import quadratic_error


@pytest.fixture(scope="module")
def texas():
    return package_network("case_ACTIVSg2000")


def test_losses_as_filed(texas):
    grid = AcGrid(texas)
    start = OperatingPoint(voltage_pu=grid.filed_voltage_pu(), slack=0)
    solution = solve_newton(grid, filed_schedule(texas), start, 1e-7).solution
    loss_mw = sum(grid.branch_flows_mva(solution.voltage_pu)).real.sum()
    assert loss_mw == pytest.approx(1631.6627, abs=5e-5)


def test_bridges(texas):
    assert sum(splits_network(texas, np.array([row])) for row in range(3206)) == 450


def test_full_output():
    result = run_inline("texas2000", outage_depth=0, shedding="area", check_samples=0)
    assert result.attrs["units_in_service"] == 432
    assert result.installed_mw == pytest.approx(81_202, abs=0.5)
    assert result.load_scale == pytest.approx(1.178, abs=5e-4)
    assert set(result.unit_status.values) == {"solved"}


def test_753_directions_can_overload_and_chernoff_leaves_no_more_than_99(tmp_path):
    options = {"flow": "dc", "outage_depth": 0, "check_samples": 0, "screening": False}
    result, assessor = measures.assessed("texas2000", {"composite": options}, tmp_path / "a")
    assert result.sizes["overload"] == 753
    (intact,) = configure(grid := assessor.grid, np.empty(0, dtype=np.int64))
    flows = intact.flows(*intact.suspects(0)[:2])
    is_left = overload_bounds(flows, grid.units, 1e-12) > 1e-12
    assert is_left.sum() <= 99
    as_stored = np.lexsort((flows.direction, flows.branch))
    assert (result.overload_conditional_probability.values[~is_left[as_stored]] <= 1e-12).all()

    def best_log_bound(row):
        change_mw = -flows.unit_factors[row] * grid.units.capacity_mw
        headroom_mw = flows.rating_mw[row] - flows.full_output_mw[row]

        def log_bound(log_tilt):
            tilt = np.exp(log_tilt)
            return (
                np.logaddexp(np.log(0.95), np.log(0.05) + tilt * change_mw).sum()
                - tilt * headroom_mw
            )

        return minimize_scalar(log_bound, bounds=(-12, 6), method="bounded").fun

    branch, direction, cleared = intact.suspects(1e-12)
    assert set(flows.key[is_left]) <= set(2 * branch + (direction < 0))
    assert cleared == (753 - len(branch)) * 1e-12 > 500e-12
    assert list(is_left) == [best_log_bound(row) > np.log(1e-12) for row in range(753)]


@pytest.fixture(scope="module")
def some_outages(tmp_path_factory):
    """Two that overload much, one that cuts off a unit, and one that cuts off load."""
    branches = ["5358-5179:1", "7263-7204:1", "7098-7095:1", "1006-1005:1"]
    overrides = {"composite.open": {"branches": branches}}
    return overrides, *measures.assessed("texas2000", overrides, tmp_path_factory.mktemp("t") / "a")


def test_convolution_against_the_program_on_sampled_states(some_outages):
    at_top = some_outages[1].sel(load_level=100)
    difference = abs(at_top.transmission_eue - at_top.check_transmission_eue)
    assert (
        difference < 0.15 * at_top.check_transmission_eue - 2 * at_top.check_transmission_eue_stderr
    )


def test_screening_moves_the_indices_by_less_than_its_bound(some_outages):
    overrides, screened, _ = some_outages
    full = run_inline(
        "texas2000", open=overrides["composite.open"], screening=False, check_samples=0
    )
    assert screened.islanded_configurations > 0
    assert 0 < screened.screened_eue < 1e-3 * screened.transmission_eue[-1]
    for name in ("transmission_eue", "separation_eue", "bus_total_eue"):
        assert 0 < abs(screened[name] - full[name]).max() < screened.screened_eue
    assert abs(screened.total_lolp - full.total_lolp).max() < screened.screened_probability
    assert abs(screened.worst_loading - full.worst_loading).max() < 0.1


def test_the_dc_filter_finds_every_flow_that_the_program_needs(some_outages, monkeypatch):
    assessor, random = some_outages[2], np.random.default_rng(1)
    for number in range(1, 5):
        configuration = assessor.islands(assessor.inputs.configurations.at(number))[0][0]
        units, none = configuration.island.units, np.empty(0, dtype=np.int64)
        lost_mw = (random.random((24, len(units))) < 0.08) * units.capacity_mw
        shed_mw = []
        for few in (0, 10**9):
            monkeypatch.setattr(exact_shedding, "_FEW_FACTORS", few)
            cuts = exact_shedding.ExactShedding(configuration, none, none).solve(lost_mw)
            shed_mw.append({state: cut.load_shed_mw.sum() for state, cut in cuts.items()})
        assert shed_mw[0] == pytest.approx(shed_mw[1], abs=1e-5)
        assert len(shed_mw[0]) > 0


@pytest.mark.parametrize(("probability", "printed"), [(2e-3, 0.0013), (1e-8, 0.007)])
def test_quadratic_error_is_as_small_as_printed(probability, printed):
    """Printed for a step of 0.1 % on a grid whose outages spread about twice as wide as these."""
    assert quadratic_error(0.05, probability) < printed


@pytest.mark.parametrize("probability", [2e-3, 1e-8])
def test_quadratic_error_falls_about_as_the_cube_of_the_step(probability):
    steps = [0.2, 0.1, 0.05, 0.025]
    errors = [quadratic_error(step, probability) for step in steps]
    assert np.polyfit(np.log(steps), np.log(errors), 1)[0] == pytest.approx(3, abs=0.5)
