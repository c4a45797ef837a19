"""What a certificate for a probabilistic rule is about. P(n) is the probability of the blocks after n steps."""

from __future__ import annotations

from fractions import Fraction

from .arithmetic.multivariate import ZERO, Multi
from .measures import MAX_PARAMETERS, Measure, read_measure, read_parameters
from .problem import Alphabet
from .reading import fields, items, monomials
from .verdicts import Malformed, Work


class RandomTable(Alphabet):
    """A probabilistic rule. `chances[window][cell]` is the transition probability from the window to that cell."""

    def __init__(self, states: object, inputs: object, parameters: object, rows: object, work: Work) -> None:
        super().__init__(states, inputs, work)
        self.parameters = read_parameters(parameters)
        table = items(rows, "chances", self.entries, self.entries)
        self.chances = dict(zip(self.words(self.lead + 1), map(self.row, table), strict=True))

    def numbers(self, parameter: Fraction = Fraction(0)) -> list[list[Fraction]]:
        """Return the probabilities where the first parameter has this value, and any other is 0."""
        return [
            [
                sum((c * parameter**e for (e, *rest), c in each.by_powers(MAX_PARAMETERS) if not any(rest)), Fraction())
                for each in row.values()
            ]
            for row in self.chances.values()
        ]

    def row(self, given: object, more: int = 0) -> dict[str, Multi]:
        listed = items(given, "a row of probabilities", len(self.cells), len(self.cells))
        row = [monomials(text, len(self.parameters) + more) for text in listed]
        chances_are_usable(row)
        return dict(zip(self.cells, row, strict=True))


class RandomProblem(RandomTable):
    """The `weights` are the probabilities of a Bernoulli measure."""

    KEY = "chances"

    def __init__(self, given: object, work: Work) -> None:
        states, inputs, blocks, parameters, rows, weights = fields(
            given, "states inputs blocks letters chances weights"
        )
        super().__init__(states, inputs, parameters, rows, work)
        self.read_blocks(blocks)
        self.weights = self.row(weights)
        self.measure = Measure.of_probabilities(self.weights)


class GeneralRandomProblem(RandomTable):
    """The initial measure is any stationary hidden Markov measure, and the blocks may have shares."""

    KEY = "chances"

    def __init__(self, given: object, work: Work) -> None:
        states, inputs, blocks, shares, parameters, rows, measure = fields(
            given, "states inputs blocks shares letters chances measure"
        )
        super().__init__(states, inputs, parameters, rows, work)
        self.read_blocks(blocks, shares)
        self.measure = read_measure(measure, self.cells, len(self.parameters), work)


def chances_are_usable(row: list[Multi]) -> None:
    """The row's probabilities sum to 1, and none is a negative number.

    A claim in parameters is an identity, whatever their values.
    """
    if sum(row, ZERO) - 1:
        raise Malformed("a row of probabilities must sum to 1")
    if any(probability.is_number and probability.constant < 0 for probability in row):
        raise Malformed("a probability is negative")
