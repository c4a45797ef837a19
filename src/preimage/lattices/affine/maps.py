"""An affine rule on a finite lattice, as a linear map."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
from flint import nmod_poly

from preimage.blocks import Array, words
from preimage.lattices.lattice import Lattice
from preimage.rules.affine import affine_form, digit_counts
from preimage.runtime import costs
from preimage.runtime.budget import Meter

_DENSE_GAIN = 32  # a product in a dense matrix is so many times quicker than one in a sparse matrix


@dataclass(frozen=True)
class AffineMap:
    """One step of a lattice, as a linear map.

    A vector holds the digits of each cell and then a 1, which carries the constants.

    Entry i of an image is the sum of the entries `sources[i]` times `weights[i]`, modulo `modulus`.
    """

    modulus: int
    digits: int  # of a cell
    sources: Array
    weights: Array

    @classmethod
    def each_of(cls, lattice: Lattice, largest: int) -> Iterator[AffineMap]:
        """Yield the lattice's map for each base in which all rules are affine, and all cells have at most `largest`
        digits.
        """
        for base, digits in digit_counts(lattice.states).items():
            if lattice.length * digits > largest or not lattice.rule.has_table:
                break
            forms = [form for rule in lattice.rules if (form := affine_form(rule, base))]
            if len(forms) == len(lattice.rules):
                multiples, constants = (np.array(each)[lattice.updates.choices] for each in zip(*forms, strict=True))
                sources, weights = _terms(lattice, base, multiples, constants)
                yield (cls if lattice.substeps == 1 else partial(_composed, lattice))(base, digits, sources, weights)

    @property
    def size(self) -> int:
        return len(self.sources)

    def vector_of(self, cells: Array) -> Array:
        return np.append(words(self.modulus, self.digits, cells).astype(np.int64), 1)

    def cells_of(self, vector: Array) -> Array:
        return np.asarray(vector[:-1].reshape(-1, self.digits) @ self.modulus ** np.arange(self.digits)[::-1])

    def image(self, vectors: Array, meter: Meter) -> Array:
        """Return the image of each vector along the last axis."""
        meter.spend(costs.LINEAR_STEP(vectors.size * self.sources.shape[1]))
        return np.asarray(np.einsum("...ij,ij->...i", vectors[..., self.sources], self.weights) % self.modulus)

    def iterates(self, vector: Array, count: int, meter: Meter) -> Iterator[Array]:
        for _ in range(count):
            yield vector
            vector = self.image(vector, meter)

    def under(self, polynomial: nmod_poly, vectors: Array, meter: Meter) -> Array:
        """Return the images under this polynomial in the map, by Horner's scheme."""
        found = np.zeros_like(vectors)
        for coefficient in reversed(polynomial.coeffs()):
            found = (self.image(found, meter) + int(coefficient) * vectors) % self.modulus
        return found


class DenseMap(AffineMap):
    """A map in which every entry of an image depends on the whole vector, as after a sequential step.

    The sums are small enough to be exact in floating point.
    """

    def image(self, vectors: Array, meter: Meter) -> Array:
        meter.spend(costs.LINEAR_STEP(vectors.size * self.size / _DENSE_GAIN))
        return np.asarray((vectors.astype(np.float32) @ self.weights.T).astype(np.int64) % self.modulus)


def _terms(lattice: Lattice, base: int, multiples: Array, constants: Array) -> tuple[Array, Array]:
    """Return the sources and the weights of each digit of each update, and then those of the last entry, which is 1.

    A fixed state past an end adds to the constant. Arrays are by update, input, digit read and digit written.
    """
    reads, digits = lattice.reads[lattice.updates.cells], constants.shape[1]
    last, is_fixed = lattice.length * digits, reads >= lattice.length
    fixed = words(base, digits)[np.where(is_fixed, reads - lattice.length, 0)]
    constants = constants + (fixed[..., None] * multiples).sum(axis=(1, 2))
    sources = np.minimum(reads[..., None] * digits + np.arange(digits), last).reshape(len(reads), -1)
    weights = np.where(is_fixed[..., None, None], 0, multiples).transpose(0, 3, 1, 2).reshape(constants.size, -1)
    sources = np.pad(np.repeat(sources, digits, axis=0), (0, 1), constant_values=last)
    weights = np.pad(weights, (0, 1))
    weights[:, -1] = [*constants.ravel() % base, 1]
    return sources, weights


def _composed(lattice: Lattice, base: int, digits: int, sources: Array, weights: Array) -> AffineMap:
    """Return the product of the substeps, from the `_terms` of their updates."""
    matrix = np.eye(lattice.length * digits + 1, dtype=np.int16)
    written = (lattice.updates.cells[:, None] * digits + np.arange(digits)).ravel()
    for span in lattice.updates.spans():
        own = slice(span.start * digits, span.stop * digits)
        rows = np.zeros((own.stop - own.start, len(matrix)), np.int16)
        for source, weight in zip(sources[own].T, weights[own].T.astype(np.int16), strict=True):
            rows += matrix[source] * weight[:, None]
        matrix[written[own]] = rows % base
    width = int(np.count_nonzero(matrix, axis=1).max())
    if width * _DENSE_GAIN > len(matrix):
        return DenseMap(base, digits, np.arange(len(matrix)).reshape(-1, 1), matrix.astype(np.float32))
    columns = np.argsort(matrix == 0, axis=1, kind="stable")[:, :width].copy()
    return AffineMap(base, digits, columns, np.take_along_axis(matrix, columns, axis=1).astype(np.int64))
