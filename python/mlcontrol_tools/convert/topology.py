"""Finds cells and faces by their corners, and joins meshes."""

from __future__ import annotations

import numpy as np

from ..launch import Array
from .model import Block, Mesh


def keys_of(blocks: list[Block]) -> Array:
    """One for each cell, and the same for all that have the same corners."""
    rows = np.full((sum(len(block.nodes) for block in blocks), 8), -1, dtype=np.int32)
    start = 0
    for block in blocks:
        corners = np.sort(block.corners, axis=1)
        # A collapsed cell names a corner twice.
        corners[:, 1:][np.diff(corners, axis=1) == 0] = -1
        rows[start:start + len(corners), :corners.shape[1]] = corners
        start += len(corners)
    return np.sort(rows, axis=1).view("V32").ravel()


class Directory:
    """Some cells or faces, which may be listed more than once."""

    def __init__(self, blocks: list[Block]):
        self.keys, self.first, self.counts = np.unique(keys_of(blocks), return_index=True,
                                                       return_counts=True)

    def look_up(self, blocks: list[Block], table: Array, default: int) -> Array:
        keys = keys_of(blocks)
        found = np.searchsorted(self.keys, keys).clip(max=len(self.keys) - 1)
        return np.where(self.keys[found] == keys, table[found], default)

    def positions(self, blocks: list[Block]) -> Array:
        """Where each is listed first, or -1."""
        return self.look_up(blocks, self.first, -1)

    def occurrences(self, blocks: list[Block]) -> Array:
        return self.look_up(blocks, self.counts, 0)


def faces_of(cells: list[Block]) -> list[Block]:
    return [block.side(side) for block in cells for side in block.shape.sides()]


def renumber(mesh: Mesh, numbers: Array) -> None:
    blocks = mesh.blocks + [block for group in mesh.groups for block in group.blocks]
    for block in {id(block): block for block in blocks}.values():
        block.nodes = numbers[block.nodes]
    for group in mesh.groups:
        group.nodes = None if group.nodes is None else numbers[group.nodes]


def merge_points(mesh: Mesh) -> None:
    """Those that agree to single precision. They take the mean of their values."""
    is_single = np.array_equal(mesh.points, mesh.points.astype(np.float32))
    tolerance = (3e-7 if is_single else 1e-12) * np.abs(mesh.points).max()
    ranks = np.empty(mesh.points.shape, dtype=np.int64)
    for d, coordinates in enumerate(mesh.points.T):
        order = np.argsort(coordinates)
        ranks[order, d] = np.cumsum(np.diff(coordinates[order], prepend=-np.inf) > tolerance)
    _, first, numbers = np.unique(ranks, axis=0, return_index=True, return_inverse=True)
    numbers = numbers.ravel()
    if len(first) == len(numbers):
        return
    mesh.remarks.append(f"{len(numbers) - len(first)} copies of nodes were joined")
    mesh.points = mesh.points[first]
    for name, values in mesh.values.items():
        sums, counts = np.zeros((2, len(first), *values.shape[1:]))
        np.add.at(sums, numbers, np.nan_to_num(values))
        np.add.at(counts, numbers, ~np.isnan(values))
        mesh.values[name] = np.where(counts > 0, sums / counts.clip(1), np.nan)
    renumber(mesh, numbers)


def joined(parts: list[Mesh]) -> Mesh:
    """A part either has the nodes of the first, or shares those that lie at the same places."""
    whole, *others = parts
    n_own = len(whole.points)
    for part in others:
        start = 0
        if not np.array_equal(part.points, whole.points[:n_own]):
            start = len(whole.points)
            whole.points = np.concatenate([whole.points, part.points])
            whole.repeats_points = True
        renumber(part, start + np.arange(len(part.points)))
        for name in {**whole.values, **part.values}:
            old = whole.values.get(name, part.values.get(name, np.empty(0))[:0])
            values = whole.values[name] = np.full((len(whole.points), *old.shape[1:]), np.nan)
            values[:len(old)] = old
            if name in part.values:
                values[start:start + len(part.points)] = part.values[name]
        whole.blocks += part.blocks
        whole.groups += part.groups
        whole.remarks += part.remarks
        whole.repeats_points |= part.repeats_points
    if whole.repeats_points:
        merge_points(whole)
    return whole
