"""Linear elasticity on ten-node tetrahedra, with E = 1. The element is CalculiX's C3D10; CHOLMOD, by way of
petsc4py, factorises meshes that are too fine for CalculiX's solver."""

from typing import Any, Iterable, Sequence

import numpy as np
from scipy import sparse

from benchmarks.solid_union import GAUSS, Array, Face, Indices, Mesh, shapes

POISSON = 0.3
SHEAR, LAME = 1 / (2 + 2 * POISSON), POISSON / ((1 + POISSON) * (1 - 2 * POISSON))

Matrix = Any  # a sparse one, with three rows for each node
Hold = tuple[Indices, int, Any]  # nodes, a direction, and their displacement in each load case


def stiffness(mesh: Mesh) -> Matrix:
    jacobians = np.stack([mesh.jacobians(point) for point in GAUSS], axis=1)
    gradients = np.array([shapes(point)[1] for point in GAUSS]) @ np.linalg.inv(jacobians)
    gradients *= np.sqrt(np.linalg.det(jacobians) / 24)[..., None, None]
    count = len(mesh.points)
    keys = mesh.tetrahedra[:, :, None] * count + mesh.tetrahedra[:, None, :]
    pairs, places = np.unique(keys.ravel(), return_inverse=True)
    products = np.empty((len(pairs), 3, 3))
    for i, j in np.ndindex(3, 3):
        terms = gradients[..., i].transpose(0, 2, 1) @ gradients[..., j]
        products[:, i, j] = np.bincount(places, terms.ravel())
    traces = np.trace(products, axis1=1, axis2=2)[:, None, None]
    blocks = LAME * products + SHEAR * (products.transpose(0, 2, 1) + traces * np.eye(3))
    starts = np.searchsorted(pairs // count, range(count + 1))
    return sparse.bsr_matrix((blocks, pairs % count, starts)).tocsr()


def solve(matrix: Matrix, loads: Array) -> Array:
    from petsc4py import PETSc

    matrix.sort_indices()
    operator = PETSc.Mat().createAIJ(matrix.shape, csr=(matrix.indptr, matrix.indices, matrix.data))
    factors = PETSc.PC().create()
    factors.setOperators(operator)
    factors.setType("cholesky")
    factors.setFactorSolverType("cholmod")
    motions = np.zeros(loads.T.shape)
    for load, motion in zip(loads.T.copy(), motions):
        factors.apply(PETSc.Vec().createWithArray(load), PETSc.Vec().createWithArray(motion))
    factors.destroy()
    operator.destroy()
    return motions.T


def held_energies(matrix: Matrix, holds: Iterable[Hold], cases: int = 1) -> Array:
    """The work of each load case's reactions on each one's displacements."""
    motions = np.full((matrix.shape[0], cases), np.nan)
    for nodes, direction, values in holds:
        motions[3 * nodes + direction] = values
    free = np.isnan(motions[:, 0])
    motions[free] = 0
    motions[free] = solve(matrix[free][:, free], -(matrix @ motions)[free])
    return np.asarray(motions.T @ (matrix @ motions))


def means(mesh: Mesh, face: Face, fields: Array) -> Matrix:
    """Columns that give the face's mean of the displacement times each field (point, direction, field)."""
    values = np.tensordot(face.shares, fields, 1).reshape(-1, fields.shape[2])
    rows, columns = np.meshgrid(3 * face.nodes[:, None] + np.arange(3), range(values.shape[1]), indexing="ij")
    shape = mesh.points.size, values.shape[1]
    return sparse.csc_matrix((values.ravel(), (rows.ravel(), columns.ravel())), shape)


def rigid_means(mesh: Mesh, face: Face) -> Matrix:
    """The translation and rotation that fit the face best. As loads, these are even and linear tractions."""
    areas = face.shares.sum(axis=0)
    offsets = face.points - areas @ face.points
    turns = np.cross(np.eye(3), offsets[:, None, :]).transpose(0, 2, 1)
    fields = np.concatenate([np.broadcast_to(np.eye(3), turns.shape), turns], axis=2)
    return means(mesh, face, fields @ np.linalg.inv(np.einsum("p,pia,pib->ab", areas, fields, fields)))


def condense(mesh: Mesh, columns: Sequence[Matrix]) -> Array:
    """The stiffness in those means. A unit spring on each holds the body, and is taken off afterwards."""
    measures = sparse.hstack(columns).tocsr()
    motions = solve((stiffness(mesh) + measures @ measures.T).tocsr(), measures.toarray())
    return np.asarray(np.linalg.inv(measures.T @ motions) - np.eye(measures.shape[1]))
