"""Finds the array on the cells that stands for groups, in formats that have no groups."""

from __future__ import annotations

import re

import numpy as np

from ..launch import Array, BadInput
from .model import Block, Group, Mesh

NO_LABELS = re.compile(
    "vtk|global|pedigree|geometrical|manifold|partition|proc|rank|level|cell_?id", re.I)
LABELS = [re.compile(words, re.I) for words in (
    "^mat|physical|cellentityids|objectid",
    "region|domain|attribute|zone|block|tag|marker|label|ref|index|name_to_read")]


def whole_arrays(mesh: Mesh) -> dict[str, Array]:
    """A sample of each array whose values are all whole numbers."""
    arrays = [entry for block in mesh.blocks for entry in block.values.items()]
    others = {name for name, values in arrays
              if values.size != len(values) or np.any(values != np.round(values))}
    return {name: values for name, values in arrays if name not in others}


def label_array(mesh: Mesh, wanted: str | None) -> str | None:
    whole = whole_arrays(mesh)
    if wanted in (*whole, "none") or not mesh.may_have_labels:
        return wanted if wanted in whole else None
    likely = [name for name in whole if not NO_LABELS.search(name)]
    integers = [name for name in likely if whole[name].dtype.kind in "iu"]
    for candidates in [*([n for n in likely if words.search(n)] for words in LABELS), integers]:
        if len(candidates) > 1:
            raise BadInput(f"the materials may be in any of {candidates}: choose with --materials, "
                           "or give --materials none.")
        if candidates:
            return candidates[0]
    return None


def groups_by_label(block: Block, labels: Array) -> list[Group]:
    """0 stands for no group, and so does the largest number of an unsigned type."""
    return [Group("" if label > 0 else f"minus_{-int(label)}", int(label) if label > 0 else None,
                  [block.only(np.ravel(labels) == label)])
            for label in np.unique(labels) if label != 0 and label < 2**31 - 1]


def take_labels(mesh: Mesh, wanted: str | None) -> None:
    if array := label_array(mesh, wanted):
        mesh.remarks.append(f"the groups are from the array '{array}'")
        for block in mesh.blocks:
            mesh.groups += groups_by_label(block, block.values.pop(array, np.empty(0)))
