"""Pools, curves, schedules, loss distributions, legs and simulation."""
