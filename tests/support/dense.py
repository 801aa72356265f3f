"""A plain dense adjustment with numerical derivatives, to check the engine against. Nothing here uses Sektor."""

from types import SimpleNamespace

import numpy as np

SECOND = np.radians(1 / 3600)


def adjust(made, axes=(0, 1), fixed=None, start=None, correlation=None, sigma=None):
    """Without fixed points, the corrections to `start` have minimum norm."""
    rows, index = made.rows, {name: i for i, name in enumerate(made.names)}
    station, target, back = ([index.get(name, 0) for name in rows[end]] for end in ("station", "target", "backsight"))
    kind = np.array(rows["type"])
    angular = np.isin(kind, ("direction", "azimuth", "angle", "zenith"))
    value = np.where(angular, np.radians(rows["value"]), rows["value"])
    if sigma is None:
        sigma = np.select(
            [kind == "angle", angular, kind == "dh"], [SECOND * 8**0.5, 2 * SECOND, 0.001], 0.002 + 2e-6 * np.abs(value)
        )
    weight = np.linalg.inv(np.outer(sigma, sigma) * (np.eye(len(value)) if correlation is None else correlation))
    free = np.zeros(made.truth.shape, dtype=bool)
    free[:, axes] = True
    free[made.fixed if fixed is None else fixed] = False
    centre = made.truth.mean(axis=0)
    given = (made.truth if start is None else start) - centre
    sets, circle = np.unique(np.where(kind == "direction", station, -1), return_inverse=True)
    circles = np.eye(len(sets))[circle][:, sets >= 0]

    def misfit(unknowns):
        xyz = given.copy()
        xyz[free] += unknowns[: free.sum()]
        (east, north, up), behind = (xyz[target] - xyz[station]).T, (xyz[back] - xyz[station]).T
        level, azimuth = np.hypot(east, north), np.arctan2(east, north)
        computed = {
            "direction": azimuth - circles @ unknowns[free.sum() :],
            "azimuth": azimuth,
            "angle": azimuth - np.arctan2(behind[0], behind[1]),
            "zenith": np.arctan2(level, up),
            "distance": level,
            "slope": np.hypot(level, up),
            "dh": up,
            "de": east,
            "dn": north,
        }
        v = np.select([kind == name for name in computed], list(computed.values())) - value
        return np.where(angular, np.angle(np.exp(1j * v)), v)

    count = free.sum()
    x = np.zeros(count + circles.shape[1])
    x[count:] = misfit(x)[circles.argmax(axis=0)]
    steps = np.where(np.arange(len(x)) < count, 1e-3, 1e-5)
    for _ in range(5):
        design = np.column_stack([(misfit(x + d) - misfit(x - d)) / (2 * h) for d, h in zip(np.diag(steps), steps)])
        normal = design.T @ weight @ design
        scale = np.where(np.arange(len(x)) < count, 1.0, 0.01)
        level, vectors = np.linalg.eigh(normal * np.outer(scale, scale))
        null = vectors[:, level < 1e-11 * level[-1]] * (np.arange(len(x)) < count)[:, None] * level[-1] ** 0.5
        bordered = np.linalg.inv(np.block([[normal, null], [null.T, np.zeros((null.shape[1],) * 2)]]))
        x -= (bordered @ np.append(design.T @ weight @ misfit(x), null.T @ x))[: len(x)]
    cofactors, v = bordered[: len(x), : len(x)], misfit(x)
    redundancy = np.eye(len(v)) - design @ cofactors @ design.T @ weight
    dof = len(v) - len(x) + null.shape[1]
    xyz, covariance = given + centre, np.zeros((free.size,) * 2)
    xyz[free] += x[:count]
    covariance[np.ix_(free.ravel(), free.ravel())] = cofactors[:count, :count]
    sensitivity = np.maximum(np.diag(weight @ redundancy), 1e-30)
    return SimpleNamespace(
        xyz=xyz,
        covariance=covariance.reshape(len(xyz), 3, len(xyz), 3),
        residual=v,
        r=np.diag(redundancy),
        w=weight @ v / np.sqrt(sensitivity),
        mdb=4.1321 / np.sqrt(sensitivity),
        influence=(cofactors @ design.T @ weight)[:count],
        free=free,
        dof=dof,
        defect=null.shape[1],
        sigma0=np.sqrt(v @ weight @ v / dof) if dof else np.nan,
    )
