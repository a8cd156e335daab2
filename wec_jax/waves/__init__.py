"""Dispersion, spectra, sea-state catalogues and wave propagation."""
