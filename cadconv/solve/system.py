"""Equations between the coordinates, radii and angles of a sheet, and the least move that meets them.

rank   how much an equation matters: 0 must hold, and a higher rank yields to every lower one
lever  how many pixels of ink move for one unit of a variable
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from cadconv.core.arrays import components
from cadconv.core.plane import Array

FIXED = 0
"""The number of the variable that is always 0."""
JOINT, SIZE, REGULAR, LIKELY = RANKS = range(4)
FIRM, ON_TRIAL = 1e8, 1e4
"""Weights against the move. A conflict leaves its residual in the equations that are on trial."""
CONFLICT, MET = 1e-5, 1e-8
"""Residuals, in pixels."""
MOST_ROUNDS = 60
SPARSE_AND_SYMMETRIC = {
    "permc_spec": "MMD_AT_PLUS_A",
    "diag_pivot_thresh": 0,
    "options": {"SymmetricMode": True},
    "relax": 2,
    "panel_size": 2,
}
"""With a few entries in a column, SuperLU's usual blocks are mostly noughts, and take twice as long."""


class Direction(NamedTuple):
    """The angle of a variable, plus a constant."""

    variable: int = FIXED
    phase: float = 0.0

    def turned(self, angle: float) -> Direction:
        return Direction(self.variable, self.phase + angle)


class Term(NamedTuple):
    """A factor times a variable times the cosine of a direction."""

    factor: float
    variable: int
    cosine: Direction = Direction()


def along(direction: Direction, x: int, y: int, factor: float = 1.0) -> list[Term]:
    """How far the point of these two variables lies in a direction."""
    return [Term(factor, x, direction), Term(factor, y, direction.turned(-math.pi / 2))]


def negated(terms: Iterable[Term]) -> list[Term]:
    """The terms with their signs turned."""
    return [term._replace(factor=-term.factor) for term in terms]


@dataclass
class System:
    """Variables and ranked equations, as they are gathered."""

    values: list[float] = field(default_factory=lambda: [0.0])
    levers: list[float] = field(default_factory=lambda: [1.0])
    terms: list[tuple[int, float, int, int, float]] = field(default_factory=list)
    sums: list[float] = field(default_factory=list)
    ranks: list[int] = field(default_factory=list)

    def variable(self, value: float, lever: float = 1.0) -> int:
        self.values.append(value)
        self.levers.append(lever)
        return len(self.values) - 1

    def angle(self, direction: Direction) -> float:
        return self.values[direction.variable] + direction.phase

    def value_of(self, terms: Iterable[Term]) -> float:
        return sum(t.factor * self.values[t.variable] * math.cos(self.angle(t.cosine)) for t in terms)

    def require(self, terms: Iterable[Term], total: float = 0.0, rank: int = JOINT) -> int:
        """Returns the equation's number. It should be scaled so that its residual is in pixels."""
        number = len(self.sums)
        self.terms += [
            (number, factor, variable, turning, phase)
            for factor, variable, (turning, phase) in terms
            if variable != FIXED and (turning != FIXED or abs(math.cos(phase)) > 1e-12)
        ]
        self.sums.append(total)
        self.ranks.append(rank)
        return number

    def require_angle(
        self, first: Direction, second: Direction, angle: float, lever: float, rank: int = JOINT
    ) -> int:
        """From the first line to the second, whichever way each runs."""
        now = self.values[second.variable] - self.values[first.variable]
        total = now + math.remainder(angle - self.angle(second) + self.angle(first), math.pi)
        return self.require([Term(lever, second.variable), Term(-lever, first.variable)], lever * total, rank)


@dataclass(frozen=True)
class Solution:
    """The values that meet what could be met, and what stood against the rest."""

    values: list[float]
    is_met: Array
    """For each equation."""
    conflicts: dict[int, list[int]]
    """Each size that was left out because it contradicts others, with those."""


class Solver:
    """Ranks are admitted in turn, on the equations made linear. Newton's method then meets those left."""

    def __init__(self, system: System, farthest: float, springs: sparse.spmatrix | None = None) -> None:
        """No ink may move by more than `farthest`. With `springs`, variables draw their neighbours along."""
        table = np.reshape(system.terms, (-1, 5))
        self._rows, self._variables, self._turning = table[:, [0, 2, 3]].astype(np.intp).T
        self._factors, self._phases = table[:, 1], table[:, 4]
        self._sums, self._ranks = np.array(system.sums), np.array(system.ranks)
        self._start, self._levers, self._farthest = np.array(system.values), np.array(system.levers), farthest
        self._mass = sparse.diags(self._levers**2, format="csc")
        if springs is not None:
            self._mass = self._mass / 1000 + springs
        self._misses, self._slopes = self._linearised(self._start)
        rows, variables = self._slopes.nonzero()
        self._ties = np.array([rows, variables, variables[rows.searchsorted(rows)]])
        """Each equation ties its variables to its first."""
        self._springs = np.array(sparse.triu(self._mass, 1).nonzero())
        self._conflicts: dict[int, list[int]] = {}

    def solve(self) -> Solution:
        """Where the lesser relations keep Newton's method from the sizes, those alone are met."""
        held = {JOINT: self._ranks == JOINT}
        for rank in RANKS[1:]:
            held[rank] = self._admitted(held[rank - 1], self._ranks == rank)
        values = self._start.copy()
        groups, is_open = self._groups(held[LIKELY]), np.ones(len(values), bool)
        of_rows = self._of_rows(groups)
        for rank in LIKELY, SIZE:
            rows = held[rank] & self._of_rows(is_open)
            tried = self._met(rows)
            is_short = ~(np.abs(self._linearised(tried)[0]) < MET) & rows
            is_far = ~(np.abs(tried - self._start) * self._levers < 1.1 * self._farthest)
            is_done = is_open & ~np.isin(groups, [*of_rows[is_short], *groups[is_far]])
            values[is_done], is_open = tried[is_done], is_open & ~is_done
        return Solution(values.tolist(), np.abs(self._linearised(values)[0]) < 10 * MET, self._conflicts)

    def play(self, solution: Solution) -> Array:
        """One of the moves that would leave met all that a solution meets, in no special direction."""
        slopes, weights = self._linearised(np.array(solution.values))[1], FIRM * solution.is_met
        move_for = self._factorised(slopes, weights)
        move = np.random.default_rng(0).standard_normal(len(self._start)) / self._levers
        for _ in range(4):
            move -= move_for(slopes.T @ (weights * (slopes @ move)))
        return move

    def _linearised(self, values: Array) -> tuple[Array, sparse.csr_matrix]:
        """By how much each equation is missed, and how that changes with each variable."""
        angles, size = values[self._turning] + self._phases, (len(self._sums), len(values))
        cosines, sizes = self._factors * np.cos(angles), values[self._variables]
        turns = self._turning != FIXED
        slopes = np.concatenate([cosines, (-self._factors * np.sin(angles) * sizes)[turns]])
        places = np.r_[self._rows, self._rows[turns]], np.r_[self._variables, self._turning[turns]]
        misses = np.bincount(self._rows, cosines * sizes, size[0]) - self._sums
        return misses, sparse.csr_matrix((slopes, places), size)

    def _groups(self, rows: Array) -> Array:
        """A label for each variable, the same for those that the equations tie together."""
        used = rows[self._ties[0]]
        return components(len(self._start), *np.hstack([self._ties[1:, used], self._springs]))

    def _of_rows(self, of_variables: Array) -> Array:
        variables = np.full(len(self._sums), FIXED)
        variables[self._rows] = self._variables
        return of_variables[variables]

    def _factorised(self, slopes: sparse.csr_matrix, weights: Array) -> Callable[[Array], Array]:
        """What gives the move for a pull. Only the variables that the weighted equations hold take part."""
        used = slopes[weights > 0]
        held = np.flatnonzero(np.bincount(np.append(used.indices, self._springs)))
        used = used[:, held]
        matrix = used.T @ sparse.diags(weights[weights > 0]) @ used + self._mass[held][:, held]
        factors = splu(matrix.tocsc(), **SPARSE_AND_SYMMETRIC)

        def move_for(pull: Array) -> Array:
            move = np.zeros(len(pull))
            move[held] = factors.solve(pull[held])
            return move

        return move_for

    def _trial(self, weights: Array) -> tuple[Array, Array, Callable[[Array], Array]]:
        """The move and the residuals. Each step takes up what the weights let the last one leave."""
        move_for, columns = self._factorised(self._slopes, weights), self._slopes.T
        move, misses = np.zeros(len(self._start)), self._misses
        for _ in range(6):
            move -= move_for(columns @ (weights * misses))
            misses = self._misses + self._slopes @ move
        return move, misses, move_for

    def _admitted(self, firm: Array, on_trial: Array) -> Array:
        """The firm equations, and those on trial that neither conflict nor move anything too far."""
        on_trial, is_unsettled = on_trial.copy(), np.ones(len(self._sums), bool)
        for _ in range(MOST_ROUNDS):
            groups = self._groups(firm | on_trial)
            of_rows = self._of_rows(groups)
            is_unsettled &= np.isin(of_rows, of_rows[(np.abs(self._misses) > MET) & (firm | on_trial)])
            if not (on_trial & is_unsettled).any():
                return np.asarray(firm | on_trial)
            weights = (FIRM * firm + ON_TRIAL * on_trial) * is_unsettled
            move, misses, move_for = self._trial(weights)
            left_out = self._in_conflict(np.abs(misses) * on_trial * is_unsettled, of_rows)
            reach = np.abs(move) * self._levers * ~np.isin(groups, of_rows[left_out])
            worst = [v for v in _largest(reach, groups) if reach[v] > self._farthest]
            pull = np.zeros(len(move))
            pull[worst] = np.sign(move[worst])
            shares = -(self._slopes @ move_for(pull)) * self._blame(weights, move_for) * weights * on_trial
            left_out += [row for row in _largest(shares, of_rows) if shares[row] > 0]
            on_trial[left_out] = False
            is_unsettled = np.isin(of_rows, of_rows[left_out])
        return np.asarray(firm | (on_trial & ~is_unsettled))

    def _blame(self, weights: Array, move_for: Callable[[Array], Array]) -> Array:
        """A size moves ink by what it misses. Another relation may hold already, and pass on the pull of the
        rest: that shows in what one step leaves of it."""
        strains = self._misses - self._slopes @ move_for(self._slopes.T @ (weights * self._misses))
        return np.where(self._ranks == SIZE, self._misses, strains)

    def _in_conflict(self, misses: Array, of_rows: Array) -> list[int]:
        """Of sizes that contradict each other, the one that agrees least with the ink; of other relations,
        all."""
        left_out = []
        for worst in (row for row in _largest(misses, of_rows) if misses[row] > CONFLICT):
            rows = np.flatnonzero((of_rows == of_rows[worst]) & (misses > 0.3 * misses[worst]))
            if self._ranks[worst] == SIZE:
                ring = rows[misses[rows] > 0.98 * misses[worst]]
                odd = int(ring[np.abs(self._misses[ring]).argmax()])
                self._conflicts[odd], rows = rows[rows != odd].tolist(), np.array([odd])
            left_out += rows.tolist()
        return left_out

    def _met(self, rows: Array) -> Array:
        groups = self._of_rows(self._groups(rows))
        weights = FIRM / 100 * (rows & np.isin(groups, groups[rows & (np.abs(self._misses) > MET / 10)]))
        values, (misses, slopes), move_for = self._start.copy(), (self._misses, self._slopes), None
        for _ in range(15):
            if not (np.abs(misses) * (weights > 0)).max(initial=0) > MET / 100:
                break
            move_for = move_for or self._factorised(slopes, weights)
            step = move_for(slopes.T @ (weights * misses))
            values -= step
            misses, slopes = self._linearised(values)
            move_for = None if np.abs(step * self._levers).max() > 1e-3 else move_for
        return values


def _largest(values: Array, groups: Array) -> list[int]:
    """The place of the largest value in each group that has one above 0."""
    order = np.flatnonzero(values > 0)
    order = order[np.argsort(-values[order], kind="stable")]
    return list(order[np.unique(groups[order], return_index=True)[1]].tolist())
