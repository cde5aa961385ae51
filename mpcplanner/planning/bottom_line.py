"""The figure that people are shown first: profit where there is revenue, and else total cost."""

from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from mpcplanner.planning.plan import Plan
from mpcplanner.readable import Money

Amount = TypeVar("Amount", float, np.ndarray)


@dataclass(frozen=True)
class BottomLine:
    """Plans are still compared by total cost, so a fall is good news whichever is shown."""

    money: Money
    is_profit: bool

    @classmethod
    def of(cls, plan: Plan) -> "BottomLine":
        return cls(plan.money, plan.profit is not None)

    @property
    def label(self) -> str:
        return "Profit" if self.is_profit else "Total cost"

    def value(self, cost: Amount) -> Amount:
        """From a total cost, or from a change in one."""
        return 0.0 - cost if self.is_profit else cost

    def amount(self, cost: float) -> str:
        return self.money(self.value(cost))

    def change_in_words(self, cost: float) -> str:
        """A signed profit would be taken for a loss."""
        if not self.is_profit:
            return f"Total cost {self.change(cost)}"
        if not cost:
            return "The same profit"
        return f"Profit {'falls' if cost > 0 else 'rises'} by {self.money(abs(cost))}"

    def change(self, cost: float, short: bool = False) -> str:
        return self.money.signed(self.value(cost), short)
