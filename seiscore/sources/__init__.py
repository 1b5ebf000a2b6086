"""Moment tensors, forces, time functions, faults and ruptures."""
