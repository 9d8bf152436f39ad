"""Writes arrays with NumPy and SciPy into a folder, and prints what they read back, as JSON.

Any further arguments are MAT files, whose variables are printed too.
"""
import json
import os
import sys

import numpy as np
import scipy.io

TYPES = "? i1 i2 i4 i8 u1 u2 u4 u8 f2 f4 f8 c8 c16".split()
SHAPES = [(7, 3), (5,), (1, 4), (4, 1), (1, 1), (3, 1, 2)]


def random_array(random, code, shape):
    kind = np.dtype(code).kind
    if kind in "iu":
        limits = np.iinfo(code)
        return random.integers(limits.min, limits.max, shape, dtype=code, endpoint=True)
    values = random.standard_normal(shape)
    if kind == "c":
        values = values + 1j * random.standard_normal(shape)
    return (values > 0 if kind == "b" else values).astype(code)


def rows(matrix):
    return np.ascontiguousarray(matrix, complex if np.iscomplexobj(matrix) else float).view(float).tolist()


def case(path, name, array):
    matrix = array if array.ndim == 2 else array.squeeze()
    matrix = matrix.reshape(len(matrix), -1)
    return {"File": path, "Table": name, "Complex": np.iscomplexobj(array),
            "Rows": rows(matrix), "Transposed": rows(matrix.T)}


def variables(path):
    for name, array in scipy.io.loadmat(path).items():
        if name.startswith("__"):
            continue
        if isinstance(array, np.ndarray) and array.dtype.kind in "biufc" and array.size and array.squeeze().ndim <= 2:
            yield case(path, name, array)
        else:
            yield {"File": path, "Table": name}


def cases(folder):
    random = np.random.default_rng(1)
    arrays = {}
    for code in TYPES:
        for shape in SHAPES:
            array = random_array(random, code, shape)
            for variant in (array, array.astype(array.dtype.newbyteorder(">"))):
                for order in "CF":
                    arrays[f"a{len(arrays)}"] = np.asarray(variant, order=order)
    for i, (name, array) in enumerate(arrays.items()):
        path = os.path.join(folder, name + ".npy")
        with open(path, "wb") as file:
            np.lib.format.write_array(file, array, version=(1 + i % 3, 0))
        yield case(path, "", np.load(path))
    some = dict(list(arrays.items())[::7], long=random_array(random, "c16", (2100, 3)))
    for save in (np.savez, np.savez_compressed):
        path = os.path.join(folder, save.__name__ + ".npz")
        save(path, **some)
        yield from (case(path, name, array) for name, array in np.load(path).items())
    for packed in (False, True):
        path = os.path.join(folder, f"{packed}.mat")
        scipy.io.savemat(path, some, do_compression=packed)
        yield from variables(path)


print(json.dumps([*cases(sys.argv[1]), *(v for path in sys.argv[2:] for v in variables(path))]))
