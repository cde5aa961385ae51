"""The Mercator projection. A unit is a degree of longitude; x runs east and y south."""

import math

import numpy as np

from mpcplanner.arrays import Floats

_FURTHEST_LATITUDE = 85.0  # the poles are infinitely far away
_KM_PER_DEGREE = 111.195


def project(latitude: Floats, longitude: Floats) -> Floats:
    """Points, one to a row."""
    north = np.radians(np.clip(latitude, -_FURTHEST_LATITUDE, _FURTHEST_LATITUDE))
    return np.column_stack([longitude, -np.degrees(np.arcsinh(np.tan(north)))])


def unproject(points: Floats) -> tuple[Floats, Floats]:
    """Latitudes and longitudes. The world repeats to the east and west, and ends at the poles."""
    latitude = np.degrees(np.arctan(np.sinh(np.radians(-points[:, 1].clip(-360, 360)))))
    longitude = points[:, 0] - 360 * np.round(points[:, 0] / 360)
    return latitude.clip(-_FURTHEST_LATITUDE, _FURTHEST_LATITUDE), longitude


def km_per_unit(y: float) -> float:
    return _KM_PER_DEGREE / math.cosh(math.radians(min(abs(y), 180)))
