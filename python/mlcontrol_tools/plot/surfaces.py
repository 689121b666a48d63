"""Turns the fields of a run into triangles in a plane: the whole mesh, or a section of it."""

from __future__ import annotations

import itertools
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..launch import Array, BadInput
from .runs import FIELDS

# Fields that only some runs have: once for all components, or for each.
SHARED = ("von_mises", "pressure", "convection_x", "convection_y", "convection_z")
OPTIONAL = ("desired_state", "uncontrolled_state")
EDGES = {"active_set": ("darkorange", "edge of the active set"),
         "contact": ("magenta", "contact with a state bound")}
# Fields whose values are kinds, and so have no mean.
KINDS = (*EDGES, "has_target", "acts")

# The simplices that fill each of VTK's cells.
SIMPLICES: dict[str, list[tuple[int, ...]]] = {
    "triangle": [(0, 1, 2)],
    "quad": [(0, 1, 2), (0, 2, 3)],
    "tetra": [(0, 1, 2, 3)],
    "hexahedron": [(0, 1, 2, 6), (0, 2, 3, 6), (0, 3, 7, 6),
                   (0, 7, 4, 6), (0, 4, 5, 6), (0, 5, 1, 6)],
    "triangle6": [(0, 3, 5), (3, 1, 4), (5, 4, 2), (3, 4, 5)],
    "tetra10": [(0, 4, 6, 7), (4, 1, 5, 8), (6, 5, 2, 9), (7, 8, 9, 3),
                (4, 6, 7, 8), (4, 6, 5, 8), (6, 7, 8, 9), (6, 5, 8, 9)],
}


def masked(fields: dict[str, Array], name: str) -> Array:
    """A field, with NaN where a target does not count or a control cannot act."""
    mask = {"desired_state": "has_target", "control": "acts"}.get(name)
    return np.where(fields[mask] if mask else True, fields[name], np.nan)


@dataclass
class Surface:
    """Triangles in a plane, with the fields at their points."""

    points: Array
    triangles: Array
    values: dict[str, Array]
    # The values are the lengths of vectors, whose colours start at 0.
    has_lengths: bool = False

    def is_long(self) -> bool:
        """The pictures of a long body lie one below the other."""
        width, height = np.ptp(self.points, axis=0)
        return bool(width > 3 * height)

    def acts(self) -> Array:
        return self.values["acts"] != 0

    def masked(self, name: str) -> Array:
        return masked(self.values, name)


@dataclass
class Plane:
    """Where a solid is cut. Sensors within the thickness are drawn."""

    axis: int
    height: float
    thickness: float
    name: str


def is_vector(mesh: Any) -> bool:
    state = mesh.point_data.get("state")
    return state is not None and state.ndim == 2 and state.shape[1] > 1


def components_of(mesh: Any, dim: int) -> list[dict[str, Array]]:
    """The fields of each component: of a scalar state, of a vector, or of one with a suffix."""
    data = mesh.point_data
    suffixes = [name[len("state"):] for name in data if name.startswith("state")]
    names = [name for name in (*FIELDS, *OPTIONAL, "active_set", "multiplier", "regions")
             if name + suffixes[0] in data]
    if "state" not in data:
        components = [{name: data[name + suffix] for name in names} for suffix in suffixes]
    elif is_vector(mesh):
        components = [{name: data[name][:, c] for name in names} for c in range(dim)]
    else:
        components = [{name: data[name].ravel() for name in names}]
    for fields in components:
        fields["contact"] = np.sign(fields.pop("multiplier", 0 * fields["state"]))
        # Releases before 1.2 did not write the regions.
        acts = (fields["control"] != 0) | (fields["active_set"] != 0)
        regions = fields.pop("regions", np.any(fields["desired_state"]) + 2 * acts).astype(int)
        fields.update(has_target=regions & 1, acts=regions >> 1)
        fields.update({name: data[name].ravel() for name in SHARED if name in data})
    return components


def simplices_of(mesh: Any, chosen: Array = slice(None)) -> Array:
    block = mesh.cells[0]
    return np.concatenate([block.data[chosen][:, list(s)] for s in SIMPLICES[block.type]])


def is_on_boundary(acts: Array, cells: Array) -> bool:
    """Whether the points at which the control acts fill hardly any cells."""
    return bool(acts[cells].all(axis=1).sum() < 0.1 * acts.sum())


def cut(mesh: Any, fields: dict[str, Array], axis: int, height: float) -> Surface:
    """The section of a solid mesh with a plane."""
    distance = mesh.points[:, axis].astype(float) - height
    above = distance[mesh.cells[0].data] > 0
    tetrahedra = simplices_of(mesh, above.any(axis=1) & ~above.all(axis=1))
    tetrahedra = np.take_along_axis(tetrahedra, np.argsort(distance[tetrahedra], axis=1), axis=1)
    n_below = (distance[tetrahedra] <= 0).sum(axis=1)

    # By the number of corners below the plane: the edges that each triangle's corners lie on.
    patterns = [(1, [(0, 1), (0, 2), (0, 3)]), (3, [(0, 3), (1, 3), (2, 3)]),
                (2, [(0, 2), (0, 3), (1, 3)]), (2, [(0, 2), (1, 3), (1, 2)])]
    edges = np.concatenate([tetrahedra[n_below == n][:, ends] for n, ends in patterns])
    low, high = edges.reshape(-1, 2).T
    share = distance[low] / (distance[low] - distance[high])

    def at_cut(values: Array) -> Array:
        return (1 - share) * values[low] + share * values[high]

    values = {name: at_cut(field) for name, field in fields.items() if name not in KINDS}
    values.update({name: fields[name][np.where(share < 0.5, low, high)] for name in KINDS})
    # A control on the boundary lives on the edges between its points.
    acts = fields["acts"] != 0
    if is_on_boundary(acts, mesh.cells[0].data):
        for name in ("control", "active_set", "acts"):
            values[name] = values[name] * (acts[low] & acts[high])
    points = np.column_stack([at_cut(mesh.points[:, d]) for d in range(3) if d != axis])
    return Surface(points, np.arange(len(low)).reshape(-1, 3), values)


def joined(parts: list[Surface]) -> Surface:
    starts = itertools.accumulate((len(part.points) for part in parts), initial=0)
    return Surface(np.concatenate([part.points for part in parts]),
                   np.concatenate([part.triangles + start for part, start in zip(parts, starts)]),
                   {name: np.concatenate([part.values[name] for part in parts])
                    for name in parts[0].values})


def middle_of(pieces: list[Any], axis: int, low: float, high: float) -> float:
    """Of the body, or of the control's region if the plane would miss that."""
    middle = (low + high) / 2
    heights = [piece.points[acts, axis] for piece in pieces for fields in components_of(piece, 3)
               if (acts := fields["acts"] != 0).any()
               and not is_on_boundary(acts, piece.cells[0].data)]
    if heights and not (region := np.concatenate(heights)).min() < middle < region.max():
        middle = float(region.min() + region.max()) / 2
    return round(middle, 2 - int(np.floor(np.log10(high - low)))) + 0.0


def choose_plane(pieces: list[Any], plane: str) -> Plane:
    name, _, position = plane.replace(" ", "").lower().partition("=")
    try:
        axis = ["x", "y", "z"].index(name)
        low = min(piece.points[:, axis].min() for piece in pieces)
        high = max(piece.points[:, axis].max() for piece in pieces)
        low, high = float(low), float(high)
        height = float(position) if position else middle_of(pieces, axis, low, high)
    except ValueError as error:
        raise BadInput(f"--slice takes a plane such as z or y=0.25, not '{plane}'.") from error
    # The points may be in single precision.
    margin = 1e-6 * (high - low)
    is_within = low - margin <= height <= high + margin
    just_inside = min(max(height, low), high - 1e-9 * (high - low)) if is_within else height
    return Plane(axis, just_inside, 0.05 * (high - low), f"{name} = {height:g}")


def surface_of(pieces: list[Any], component: int, plane: Plane | None) -> Surface:
    if plane is None:
        return joined([Surface(piece.points[:, :2], simplices_of(piece),
                               components_of(piece, 2)[component]) for piece in pieces])
    surface = joined([cut(piece, components_of(piece, 3)[component], plane.axis, plane.height)
                      for piece in pieces])
    if len(surface.triangles) == 0:
        raise BadInput(f"the plane {plane.name} misses the mesh.")
    return surface


def magnitudes(components: list[Surface]) -> Surface:
    values = {name: np.linalg.norm([part.values[name] for part in components], axis=0)
              for name in components[0].values}
    values.update({name: np.sign(values[name]) for name in KINDS})
    return Surface(components[0].points, components[0].triangles, values, has_lengths=True)


def smooth_indicator(surface: Surface, inside: Array) -> Array:
    """Positive at the points inside and negative at the others, with a smooth zero line."""
    spacing = 1e-6 * np.ptp(surface.points, axis=0).max()
    places = np.round((surface.points - surface.points.min(axis=0)) / spacing) @ [1, 1e7]
    _, first, node = np.unique(places, return_index=True, return_inverse=True)
    side = np.where(inside[first], 1.0, -1.0)
    corners = node[surface.triangles]
    counts = np.bincount(corners.ravel(), minlength=len(side)).clip(1)
    values = side
    for _ in range(20):
        means = np.repeat(values[corners].mean(axis=1), 3)
        values = np.bincount(corners.ravel(), means, len(side)) / counts
        values = side * np.maximum(side * values, 0.01)
    return values[node]


def on_grid(surface: Surface, values: Array) -> tuple[Array, Array, Array]:
    """The lines of a fine grid, and the values at its points. Those are NaN outside the mesh."""
    low, extent = surface.points.min(axis=0), np.ptp(surface.points, axis=0)
    counts = np.maximum(700 * extent / extent.max(), 50).astype(int)
    corners = ((surface.points - low) / extent * counts - 0.5)[surface.triangles]
    first = np.ceil(corners.min(axis=1)).astype(int)
    sizes = np.floor(corners.max(axis=1)).astype(int) - first + 1

    # Each triangle is paired with the points in the box around it.
    n_pairs = sizes.prod(axis=1)
    owner = np.repeat(np.arange(len(corners)), n_pairs)
    number = np.arange(len(owner)) - np.repeat(np.cumsum(n_pairs) - n_pairs, n_pairs)
    points = first[owner] + np.column_stack(np.divmod(number, sizes[owner, 1]))
    rays = corners[owner] - points[:, None]
    after, before = np.roll(rays, -1, axis=1), np.roll(rays, 1, axis=1)
    weights = after[..., 0] * before[..., 1] - after[..., 1] * before[..., 0]
    areas = weights.sum(axis=1, keepdims=True)
    inside = (weights * areas >= -1e-9 * areas**2).all(axis=1) & (areas[:, 0] != 0)

    grid = np.full((counts[1], counts[0], values.shape[1]), np.nan)
    grid[points[inside, 1], points[inside, 0]] = np.einsum(
        "pv,pvc->pc", weights[inside] / areas[inside], values[surface.triangles[owner[inside]]])
    x, y = (low[d] + extent[d] * (np.arange(counts[d]) + 0.5) / counts[d] for d in range(2))
    return x, y, grid
