"""Engines by name."""

from mpcplanner.engine.solution import Engine

ENGINES = ("auto", "highs")


def make_engine(name: str) -> Engine:
    if name not in ENGINES:
        raise ValueError(f"There is no engine {name!r}. Choose one of: {', '.join(ENGINES)}.")
    from mpcplanner.engine.highs import HighsEngine

    return HighsEngine()
