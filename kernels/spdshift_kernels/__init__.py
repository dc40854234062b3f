"""Numba kernels on plain arrays. Private to spdshift: no name here is a stable interface."""
