import pytest

import fiberbench
from tests.mesh_support import is_valid, known_cases, optimum, random_mesh


@pytest.mark.parametrize("seed", range(60))
def test_search_reaches_the_optimum_of_tiny_meshes(seed):
    mesh = random_mesh(seed)
    if (best := optimum(mesh, "pack")) is None:
        with pytest.raises(fiberbench.CannotPack):
            fiberbench.pack(mesh, "search", iterations=5)
        return
    result = fiberbench.pack(mesh, "search", iterations=5)
    assert is_valid(mesh, result.plan)
    assert result.lower_bound <= best == result.value


def test_search_reaches_the_known_optima():
    for mesh, problem, best in known_cases():
        if problem == "pack":
            result = fiberbench.pack(mesh, "search", iterations=20)
            assert result.lower_bound <= best == result.value, mesh.name
