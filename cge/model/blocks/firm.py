"""Institutions that consume nothing, as most firms do, save all that they keep."""

from cge.model.algebra import Equation, Model, share_out
from cge.model.calibration.benchmark import Benchmark
from cge.model.context import Context
from cge.model.records.block import Block

block = Block()


@block.equations
def define_firms(m: Model, base: Benchmark, ctx: Context) -> None:
    firms = [h for h in base.institutions if h not in m.consumption]

    @m.Constraint([h for h in firms if h in m.saving])
    def retained_earnings(m: Model, h: str) -> Equation:
        r"""An institution that consumes nothing saves all that it keeps, which may be negative.

        S_h = YD_h - \text{fixed purchases}_h
        """
        return m.saving[h] == m.disposable_income[h] - ctx.committed[h]

    # With nowhere to save, what is left goes to those who get the firm's transfers.
    for h in firms:
        if h not in m.saving:
            owners = base.institutions[h].transfers or {base.consumers[0]: 0.0}
            ctx.ledger.pay_each(h, share_out(m.disposable_income[h] - ctx.committed[h], owners, m.real))
