import pytest

from cadconv.solve.system import LIKELY, MOST_ROUNDS, SIZE, Solver, System, Term


def test_a_relation_that_holds_but_drags_ink_too_far_is_the_only_one_left_out():
    system = System()
    sized, dragged = system.variable(0.0), system.variable(0.0)
    system.require([Term(1, sized)], 1.0, SIZE)
    mirror = system.require([Term(2, sized), Term(-1, dragged)], 0.0, LIKELY)
    in_line = [system.variable(0.01) for _ in range(MOST_ROUNDS + 10)]
    for variable in in_line:
        system.require([Term(1, variable), Term(-1, sized)], 0.0, LIKELY)
    solution = Solver(system, farthest=1.5).solve()
    assert (~solution.is_met).nonzero()[0].tolist() == [mirror]
    assert [solution.values[n] for n in (dragged, sized, *in_line)] == pytest.approx(
        [0, 1, *[1] * len(in_line)]
    )
