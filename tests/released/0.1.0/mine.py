from itertools import count


def solve(instance):
    """Longest first, into the first fiber with a wavelength that is free all the way."""
    n, lit, labels = instance.links, {}, {}
    paths = [[(a + i) % n for i in range((b - a) % n + 1)] for a, b in instance.lightpaths.tolist()]
    for number, path in sorted(enumerate(paths), key=lambda item: -len(item[1])):
        channel = next(c for c in count() if lit.setdefault(c, set()).isdisjoint(path))
        lit[channel].update(path)
        labels[number] = channel // instance.wavelengths
    return [labels[number] for number in range(len(paths))]
