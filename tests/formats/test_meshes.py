import json
import random

import pytest

from fiberbench import InputError, InputWarning, Instance, Mesh, read, write

EXAMPLE = {
    "format": "fiberbench-mesh/1",
    "name": "example",
    "wavelengths": 2,
    "nodes": ["A", "B", "C", "D"],
    "coordinates": [[9.9, 53.6], None, [13.4, 52.5], [8.7, 50.1]],
    "links": [[1, 2], [2, 3], [2, 4], [1, 3]],
    "lengths": [150, 250.5, 260, 255],
    "unit": "km",
    "laid": [1, 0, 0, 0],
    "reach": 2000,
    "demands": [[1, 4, 3], [3, 4, 1]],
    "routes": [[4, 2, 3], None],
    "ids": ["a", "b"],
}


@pytest.fixture
def reread(tmp_path):
    def reread(content, **flags):
        if isinstance(content, dict):
            (tmp_path / "m.json").write_text(json.dumps(content))
        else:
            write(content, tmp_path / "m.json")
        return read(tmp_path / "m.json", **flags)

    return reread


def test_the_mesh_file_comes_back_whole(reread, tmp_path):
    mesh = reread(EXAMPLE)
    assert mesh == Mesh(**{key: value for key, value in EXAMPLE.items() if key not in ("format", "unit")})
    assert reread(mesh) == mesh
    assert json.loads((tmp_path / "m.json").read_text()) == EXAMPLE
    bare = {"nodes": ["A", "B"], "links": [[1, 2]], "demands": [[1, 2]], "directed": True}
    assert reread(reread(bare)) == Mesh(**bare, name="m")


def test_stated_routes_bind_whatever_the_flags(reread):
    assert list(reread(EXAMPLE, route="shortest").routes) == [[4, 2, 3], [2, 3]]
    with pytest.warns(InputWarning, match="leaves 1 demand of 2") as caught:
        mesh = reread(EXAMPLE, route="free", wavelengths=7, reach=900)
    assert (list(mesh.routes), mesh.wavelengths, mesh.reach) == ([[4, 2, 3], None], 7, 900)
    assert mesh.provenance.warnings == (str(caught[0].message),)


@pytest.mark.parametrize("seed", range(10))
def test_switching_keeps_the_links_of_every_demand_and_fiber(reread, seed):
    draw = random.Random(seed)
    spans = [
        [a, (a + draw.randrange(5) - 1) % 6 + 1, draw.randint(1, 3)] for a in draw.choices(range(1, 7), k=8)
    ]
    links = [[(a - 1 + step) % 6 + 1 for step in range((b - a) % 6 + 1)] for a, b, _ in spans]
    mesh = reread(Instance.ring(spans, links=6, fibers=spans), switching=True)
    assert list(mesh.routes) == links
    laid = [sum(span[2] for span, on in zip(spans, links, strict=True) if link in on) for link in range(1, 7)]
    assert mesh.laid.tolist() == laid


def test_flags_on_a_ring(reread):
    ring = Instance.ring([[1, 3]], lengths=[1, 2, 3.5, 1])
    assert list(reread(ring, switching=True, route="free").routes) == [None]
    assert isinstance(reread(ring, reach=6.5), Instance)
    for flags, message in [({"reach": 6.499}, "6.5 long"), ({"route": "free"}, "needs --switching")]:
        with pytest.raises(InputError, match=message):
            reread(ring, **flags)
    with pytest.raises(InputError, match="all the way round"):
        reread(Instance.ring([[2, 1]], links=3), switching=True)
