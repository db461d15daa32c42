import numpy as np
from ortools.linear_solver.python import model_builder

from planning.solving.model import Model, Sum
from planning.solving.mps import write_mps


def test_every_number_reads_back_exactly(tmp_path):
    model = Model()
    free = model.variables("any amount", 1, lower=-np.inf)
    whole = model.variables("whole", 2, [np.inf, 1_234_567], integer=True)
    below = model.variables("below", 1, -1 / 7, lower=-np.inf)
    model.constrain("between", 1, (0, free, 1), (0, whole, [4 / 3, 2]), at_least=0.1, at_most=1e7 / 3)
    model.constrain("equal", 1, (0, below, 1), at_least=-2 / 3, at_most=-2 / 3)
    costs = [1 / 3, 1_234_567.891, -2e-9 / 7, 0]
    write_mps(model, Sum.of(np.arange(4), costs) + 1e6 / 7, tmp_path / "model.mps")

    read = model_builder.Model()
    assert read.import_from_mps_file(str(tmp_path / "model.mps"))
    proto = read.export_to_proto()
    assert proto.objective_offset == 1e6 / 7
    assert [each.objective_coefficient for each in proto.variable] == costs
    assert [(each.lower_bound, each.upper_bound, each.is_integer) for each in proto.variable] == [
        (-np.inf, np.inf, False),
        (0, np.inf, True),
        (0, 1_234_567, True),
        (-np.inf, -1 / 7, False),
    ]
    assert [(each.lower_bound, list(each.coefficient), each.upper_bound) for each in proto.constraint] == [
        (0.1, [1, 4 / 3, 2], np.inf),
        (-np.inf, [1, 4 / 3, 2], 1e7 / 3),
        (-2 / 3, [1], -2 / 3),
    ]
