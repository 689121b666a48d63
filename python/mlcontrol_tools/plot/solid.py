"""A solid as the eye sees it: whole, and cut open at a plane."""

from __future__ import annotations

from typing import Any

import matplotlib.cm
import matplotlib.collections
import matplotlib.colors
import numpy as np

from ..launch import Array
from .panels import scale_of
from .surfaces import Plane, Surface, is_on_boundary, simplices_of

# The faces of VTK's hexahedron, and of a tetrahedron.
SIDES = {8: [[0, 1, 2, 3], [4, 5, 6, 7], [0, 1, 5, 4], [1, 2, 6, 5], [2, 3, 7, 6], [3, 0, 4, 7]],
         4: [[0, 1, 2], [0, 1, 3], [0, 2, 3], [1, 2, 3]]}


def skin_of(mesh: Any) -> Array:
    """The triangles that only one cell has. Cells may have their own copies of points."""
    extent = np.ptp(mesh.points, axis=0).max()
    places = np.round((mesh.points - mesh.points.min(axis=0)) / extent * 1e5).astype(np.int64)
    node = np.unique(places @ [1, 2**20, 2**40], return_inverse=True)[1]
    cells = mesh.cells[0].data if mesh.cells[0].type == "hexahedron" else simplices_of(mesh)
    faces = np.concatenate([cells[:, side] for side in SIDES[cells.shape[1]]])
    keys = np.sort(node[faces], axis=1)[:, :3] @ [1, node.max() + 1, (node.max() + 1)**2]
    _, first, counts = np.unique(keys, return_index=True, return_counts=True)
    skin = faces[first[counts == 1]]
    return skin if skin.shape[1] == 3 else np.concatenate([skin[:, :3], skin[:, [0, 2, 3]]])


def paint(corners: Array, values: Array, axis: int, title: str, axes: Any) -> None:
    """From above the plane and a little aside, the farthest triangles first. NaN is grey."""
    right, up, towards = (np.roll(direction, axis + 1) for direction in (
        [0.866, 0.5, 0], [-0.32, 0.557, 0.766], [0.383, -0.663, 0.643]))
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    light = np.abs(normals @ towards) / np.linalg.norm(normals, axis=1).clip(1e-300)
    scale = scale_of(values)
    key = matplotlib.cm.ScalarMappable(matplotlib.colors.Normalize(scale["vmin"], scale["vmax"]),
                                       scale.get("cmap"))
    colours = np.where(np.isnan(values)[:, None], 0.8, key.to_rgba(np.nan_to_num(values))[:, :3])
    order = np.argsort(corners.mean(axis=1) @ towards)
    axes.add_collection(matplotlib.collections.PolyCollection(
        (corners @ np.column_stack([right, up]))[order], antialiased=False, linewidths=0,
        facecolors=(colours * (0.55 + 0.45 * light[:, None]))[order]))
    axes.autoscale_view()
    axes.set(title=title, aspect="equal")
    axes.set_axis_off()
    axes.figure.colorbar(key, ax=axes, shrink=0.8)


def draw_solid(pieces: list[Any], fields: list[dict[str, Array]], section: Surface, plane: Plane,
               panel: Any) -> None:
    """The whole shows the control if that is on the boundary, and else the state."""
    skins = [skin_of(piece) for piece in pieces]
    corners = np.concatenate([piece.points[skin] for piece, skin in zip(pieces, skins)])
    state, control, acts = (np.concatenate([own[name][skin] for own, skin in zip(fields, skins)])
                            for name in ("state", "control", "acts"))
    whole, opened = panel.subplots(1, 2)
    if acts.all(axis=1).any() and all(is_on_boundary(own["acts"] != 0, piece.cells[0].data)
                                      for piece, own in zip(pieces, fields) if own["acts"].any()):
        paint(corners, np.where(acts.all(axis=1), control.mean(axis=1), np.nan), plane.axis,
              "control", whole)
    else:
        paint(corners, state.mean(axis=1), plane.axis, "state", whole)
    below = corners[:, :, plane.axis].mean(axis=1) < plane.height
    corners[:, :, plane.axis] = corners[:, :, plane.axis].clip(max=plane.height)
    on_plane = np.insert(section.points, plane.axis, plane.height, axis=1)[section.triangles]
    paint(np.concatenate([corners[below], on_plane]),
          np.concatenate([state[below], section.values["state"][section.triangles]]).mean(axis=1),
          plane.axis, f"state, cut open at {plane.name}", opened)
