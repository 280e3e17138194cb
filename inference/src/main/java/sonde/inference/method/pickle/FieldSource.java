package sonde.inference.method.pickle;

import java.util.function.BiFunction;
import sonde.inference.Parallel;
import sonde.inference.kriging.Expansion;
import sonde.inference.prior.Measurements;

/**
 * The field's prior.
 *
 * @param field conditioned on all the measurements
 * @param given conditions it on others
 * @param sizes of the cells
 */
public record FieldSource(
        Expansion field,
        Measurements measurements,
        BiFunction<Measurements, Parallel, Expansion> given,
        double[] sizes) {}
