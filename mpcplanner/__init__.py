"""MPC Planner."""
