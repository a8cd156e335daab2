"""From bathymetry files to a site's depths, and where they are open to the waves."""
