"""Resample a scan through a mesh: crop, rescale or flatten it, in one step."""

import cv2
import numpy as np

from docenc.document.mesh import Mesh
from docenc.scans import limits
from docenc.scans.scan import Unreadable

BAND = 512
"""Rows resampled at a time, which bounds the memory of the maps."""
LARGEST_WARPED = 32_000
"""Pixels a side: OpenCV's limit for anything but a crop or a change of scale."""


def mesh_of(nodes: np.ndarray, width: int, height: int) -> Mesh:
    """From (rows, columns, 2) places on a scan of this size. They are rounded as the document stores them."""
    points = tuple((round(x, 1) + 0.0, round(y, 1) + 0.0) for x, y in nodes.reshape(-1, 2).tolist())
    return Mesh(width, height, nodes.shape[1], points)


def corners(left: float, top: float, right: float, bottom: float) -> np.ndarray:
    """The nodes of a box."""
    return np.array([[[left, top], [right, top]], [[left, bottom], [right, bottom]]], float)


def _crop(mesh: Mesh) -> tuple[slice, slice] | None:
    """The rows and columns that the mesh takes, if it is a box of whole pixels within the scan."""
    (left, top), (right, bottom) = (map(int, node) for node in (mesh.nodes[0], mesh.nodes[-1]))
    is_box = mesh.nodes == ((left, top), (right, top), (left, bottom), (right, bottom))
    within = 0 <= left < right <= mesh.width and 0 <= top < bottom <= mesh.height
    return np.s_[top:bottom, left:right] if is_box and within else None


def _spread(nodes: np.ndarray, pixels: np.ndarray, side: int) -> np.ndarray:
    """Interpolate along the first axis, at the middles of these of a side's pixels."""
    at = (pixels + 0.5) * (len(nodes) - 1) / side
    cell = at.astype(np.int64)
    share = (at - cell).astype(np.float32)[:, None, None]
    return nodes[cell] * (1 - share) + nodes[cell + 1] * share


def _remapped(pixels: np.ndarray, mesh: Mesh, width: int, height: int) -> np.ndarray:
    if max(width, height, *pixels.shape) > LARGEST_WARPED:
        raise Unreadable(f"is too large to flatten; the limit is {LARGEST_WARPED:,} pixels a side")
    nodes = np.array(mesh.nodes, np.float32).reshape(mesh.rows, mesh.columns, 2)
    reduction = np.linalg.norm(np.diff(nodes, axis=0), axis=2).sum(0).mean() / height
    if reduction > 1.3:  # or the samples would pass between thin strokes
        pixels = cv2.GaussianBlur(pixels, (0, 0), 0.35 * float(reduction))
    rows = _spread(nodes.swapaxes(0, 1) - 0.5, np.arange(width), width).swapaxes(0, 1)
    result = np.empty((height, width, *pixels.shape[2:]), np.uint8)
    for top in range(0, height, BAND):
        places = np.ascontiguousarray(_spread(rows, np.arange(top, min(top + BAND, height)), height))
        result[top : top + BAND] = cv2.remap(pixels, places, None, cv2.INTER_CUBIC, borderMode=cv2.BORDER_REPLICATE)
    return result


def warp(pixels: np.ndarray, mesh: Mesh, width: int, height: int) -> np.ndarray:
    """The page of this size that the mesh lays over bool, grey or RGB pixels. A mere crop changes none of them."""
    limits.check_size(width, height)
    if crop := _crop(mesh):
        pixels = pixels[crop]
        if pixels.shape[:2] == (height, width):
            return np.ascontiguousarray(pixels)
    shades = pixels * np.uint8(255) if pixels.dtype == bool else pixels
    if crop:
        how = cv2.INTER_AREA if height < len(pixels) else cv2.INTER_CUBIC
        shades = cv2.resize(shades, (width, height), interpolation=how)
    else:
        shades = _remapped(shades, mesh, width, height)
    return shades > 127 if pixels.dtype == bool else shades
