import pytest

from fiberbench import CannotPack, Mesh, pack, solve
from fiberbench.engines.engine import Engine
from fiberbench.exact.meshes.commodities import take_route
from fiberbench.exact.meshes.methods import bound_by_pooling
from fiberbench.formats.models import write_model
from fiberbench.graphs.traffic import traffic_of
from fiberbench.runtime.deadline import Deadline
from fiberbench.solving.posing import pose
from tests import mesh_support as support

RUN = {"minimize": solve, "pack": pack}
EXACT = ["cpsat", "milp", "auto"]


@pytest.mark.parametrize("algorithm", EXACT)
def test_the_known_optima_are_proven(algorithm):
    for mesh, problem, optimum in support.known_cases():
        result = RUN[problem](mesh, algorithm, time_limit=60)
        assert (result.value, result.optimal) == (optimum, True), mesh.name


@pytest.mark.parametrize("problem", RUN)
@pytest.mark.parametrize("algorithm", EXACT)
def test_the_optimum_is_that_of_brute_force(algorithm, problem):
    for seed in range(EXACT.index(algorithm), 180, 3):
        mesh = support.random_mesh(seed, ["mesh", "mesh", "ring", "tree"][seed % 4])
        if (optimum := support.optimum(mesh, problem)) is None:
            with pytest.raises(CannotPack):
                pack(mesh, algorithm)
        else:
            result = RUN[problem](mesh, algorithm, time_limit=60)
            assert (result.value, result.optimal) == (optimum, True), seed
            assert support.is_valid(mesh, result.plan)


@pytest.mark.parametrize("algorithm", EXACT)
def test_a_reach_rules_out_a_route_whose_links_are_each_on_one_within_reach(algorithm):
    links = [[1, 2], [1, 2], [2, 3], [2, 3]]
    mesh = Mesh(["A", "B", "C"], links, [[1, 3]], 1, lengths=[1, 2, 1, 2], laid=[0, 1, 0, 1])
    results = [solve(mesh.replace(reach=reach), algorithm, time_limit=60) for reach in (4, 3, 2)]
    assert [result.lower_bound for result in results] == [0, 1, 2]


@pytest.mark.parametrize("algorithm", EXACT)
def test_whether_so_many_wavelengths_suffice(algorithm):
    star = Mesh(["hub", "A", "B", "C"], [[1, 2], [1, 3], [1, 4]], [[2, 3, 2], [3, 4, 2], [4, 2, 2]])
    assert pack(star, algorithm, wavelengths=5, time_limit=60).lower_bound == 6
    assert pack(star, algorithm, wavelengths=6, time_limit=60).value == 6


@pytest.mark.parametrize("engine", ["cpsat", "pulp"])
def test_pooling_the_wavelengths_gives_a_true_bound_above_the_plain_one(engine):
    raised = 0
    for mesh, problem, optimum in support.known_cases():
        question = pose(mesh, problem)
        race = question.open_race(Deadline(60), None)
        bound_by_pooling(race, race.share(1), Engine(engine))
        assert question.shown(race.bound.value) <= optimum
        raised += race.bound.value > question.bound().value
    assert raised > 3


def test_a_loop_in_a_flow_is_dropped_from_the_route():
    mesh = Mesh(["A", "B", "C", "D"], [[3, 2], [1, 2], [2, 3], [2, 4]], [[1, 4]], directed=True)
    traffic = traffic_of(mesh, "pack")
    flow = dict.fromkeys(traffic.graph.link.argsort().tolist(), 1)
    assert take_route(traffic, flow, 0, 3) == [1, 3]


def test_an_exported_model_has_the_optimum(tmp_path):
    import highspy

    meshes = map(support.random_mesh, range(40))
    cases = [(mesh, problem, support.optimum(mesh, problem)) for mesh in meshes for problem in RUN]
    for mesh, problem, optimum in [case for case in cases if case[2] is not None] + support.known_cases()[
        ::5
    ]:
        write_model(mesh, problem, None, tmp_path / "model.mps")
        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.readModel(str(tmp_path / "model.mps"))
        highs.run()
        assert highs.getObjectiveValue() == pytest.approx(optimum)
