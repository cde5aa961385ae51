"""From a scenario to a linear programme, and from its solution to a plan and its explanations."""
