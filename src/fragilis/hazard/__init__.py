"""The shaking that a site can expect: the spectra of codes, and hazard curves."""
