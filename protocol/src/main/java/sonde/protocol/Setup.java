package sonde.protocol;

import java.util.List;
import sonde.inference.NamedArrays;
import sonde.inference.Warning;

/**
 * What was derived before sampling began.
 *
 * @param build the version of Sonde that derived it
 */
public record Setup(String build, NamedArrays basis, List<Warning> warnings) {}
