package sonde.inference.posterior;

import sonde.inference.distribution.Distribution;

/** A named scalar with its prior, which may fix it. */
public record Parameter(String name, Distribution prior) {}
