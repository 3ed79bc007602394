"""``search`` and ``auto`` for the fewest wavelengths on a mesh."""

from fiberbench.approx._mesh_best_fit import best_fit_lighting
from fiberbench.race import MeshRace
from fiberbench.solving.options import Options


def search(race: MeshRace, options: Options) -> None:
    race.offer(best_fit_lighting(race.traffic))


def auto(race: MeshRace, options: Options) -> None:
    search(race, options)
