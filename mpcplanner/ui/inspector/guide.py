"""The card that names the next step in building a network."""

from PySide6.QtWidgets import QFrame

from mpcplanner.readable import counted
from mpcplanner.scenario.blend_sites import offer_to_blend
from mpcplanner.ui.shell import Shell
from mpcplanner.ui.text import label
from mpcplanner.ui.widgets.fix_button import FixButton
from mpcplanner.ui.widgets.layouts import stack
from mpcplanner.ui.widgets.usage import is_out_of_date

# Each step is done once its table has a row.
_STEPS = {
    "sites": (
        "Place your sites",
        "Pick Factory, Base or Consumer on the map's tool strip, and click where it stands. "
        "Or paste a list from Excel into the Sites table below.",
    ),
    "production": (
        "Say what the factories make",
        "Click a factory, and type a product's name beside “Makes”. "
        "If a base mixes products, add the blend beside “Blends”.",
    ),
    "demand": (
        "Say what the consumers need",
        "Click a consumer, type a product beside “Needs”, and then the quantity.",
    ),
    "routes": (
        "Draw the routes",
        "Pick the Route tool, drag from one site to another, and type the freight.",
    ),
}


_NOWHERE_TO_BLEND = (
    "Say where to blend",
    "A blend is needed that no site may mix. Add it beside “Blends” at a base, or:",
)


class Guide(QFrame):
    def __init__(self, shell: Shell) -> None:
        super().__init__()
        self._shell = shell
        self.setProperty("role", "card")
        self.step, self.advice = label(role="heading"), label(wrap=True)
        self.remedy = FixButton(shell.document)
        stack(self, self.step, self.advice, self.remedy, spacing=4, margin=10)

    @property
    def is_building(self) -> bool:
        """Whether a step remains before there is a plan worth looking at."""
        document = self._shell.document
        lacks_rows = not all(len(document.scenario[table]) for table in _STEPS)
        return lacks_rows or document.plan is None or offer_to_blend(document.scenario) is not None

    def refresh(self) -> None:
        fix = offer_to_blend(self._shell.document.scenario)
        step, advice = _NOWHERE_TO_BLEND if fix else _next_step(self._shell)
        self.step.setText(step)
        self.advice.setText(advice)
        self.remedy.offer(fix)


def _next_step(shell: Shell) -> tuple[str, str]:
    document = shell.document
    for number, (table, (step, advice)) in enumerate(_STEPS.items(), 1):
        if not len(document.scenario[table]):
            return f"Step {number} of {len(_STEPS)}: {step}", advice
    if errors := [problem for problem in document.problems if problem.is_error]:
        return (
            f"Mend {counted(len(errors), 'error')}",
            f"{errors[0].message[:200]} See Problems, below.",
        )
    if document.plan is None or is_out_of_date(shell):
        return "Ready to solve", "Press Solve, or F5, to find the cheapest plan."
    if not document.plan.is_optimal:
        return "There is no best plan", "Insights, the next tab, says why and what would mend it."
    return "Try a change", (
        "Click a site or a route to see what the plan does there. "
        "Drag its sliders, or close it, and see what that costs. "
        "Insights (F6) lists what holds the plan back."
    )
