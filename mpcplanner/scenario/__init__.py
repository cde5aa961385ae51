"""The tables that a planner fills in: their schema, edits and checks. No solver, no Qt."""
