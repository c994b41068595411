"""Saves each vector of generators again in both of libFAUDES's styles, and with it its product."""

import sys

import faudes  # type: ignore[import-not-found,import-untyped,unused-ignore]


def compose(path: str) -> None:
    vector = faudes.GeneratorVector()
    vector.Read(path)
    vector.Write(f"{path}.tokens")
    vector.XWrite(f"{path}.xml")
    product = vector.At(0).Copy()
    for index in range(1, vector.Size()):
        result = faudes.Generator()
        faudes.Parallel(product, vector.At(index), result)
        product = result
    product.Write(f"{path}.product")


if __name__ == "__main__":
    for argument in sys.argv[1:]:
        compose(argument)
