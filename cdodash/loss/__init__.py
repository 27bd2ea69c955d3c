"""From a model and a pool to losses: quadrature, binomials, FFT and default times."""
