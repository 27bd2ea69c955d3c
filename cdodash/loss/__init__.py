"""From a model and a pool to losses: quadrature, binomials, FFT and default times."""

import numpy as np

# glibc gives large blocks back to the system, and faults their pages in again at the next price,
# until it has seen a larger one freed. That is a fifth of a bootstrap's time. This touches no page.
np.empty(12 * 2**20, dtype=np.uint8)
