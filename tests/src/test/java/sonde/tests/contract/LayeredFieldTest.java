package sonde.tests.contract;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import sonde.api.ModelOutage;
import sonde.inference.field.Grid;
import sonde.inference.field.Interpolation;
import sonde.inference.field.Mixing;
import sonde.inference.field.Transform;
import sonde.inference.lanes.KernelPath;
import sonde.inference.noise.IndependentNoise;
import sonde.inference.posterior.Field;
import sonde.inference.posterior.Predictor;
import sonde.inference.posterior.Target;
import sonde.inference.prior.DrilledDepths;
import sonde.inference.prior.LayeredField;

/** The map from the layers and their thicknesses to the cells. */
class LayeredFieldTest {
    private static final Grid GRID = Targets.grid(5, 8);

    private static Target target(Transform transform, Mixing mixing) {
        LayeredField prior = Targets.layered(GRID, transform, mixing);
        List<Field> fields = List.of(new Field("field", prior, transform));
        List<DrilledDepths.Pick> picks = IntStream.range(0, 18)
                .mapToObj(k -> new DrilledDepths.Pick(
                        Interpolation.at(LayeredField.columnsOf(GRID), new double[] {0.28 * k}), k % 2, 1, 0.1))
                .toList();
        return new Target(
                fields,
                List.of(
                        Targets.data("noise", fields, 7, Targets.Noise.GAUSSIAN, Targets::about),
                        DrilledDepths.dataset(
                                "drilled",
                                picks,
                                prior.interfaces(),
                                IndependentNoise.known(
                                        "drilled",
                                        picks.stream()
                                                .mapToDouble(DrilledDepths.Pick::sd)
                                                .toArray()))),
                false);
    }

    @ParameterizedTest
    @EnumSource(Mixing.class)
    void theJacobianMatchesFiniteDifferences(Mixing mixing) throws ModelOutage {
        for (Transform transform : List.of(Transform.LOG, Transform.NONE, Transform.logit(1, 9))) {
            Target target = target(transform, mixing);
            Predictor predictor = new Predictor(target, KernelPath.best(), 1);
            double[] draw = Targets.draw(target.layout());
            double[] jacobian = predictor.predictWithJacobian(draw);
            int rows = target.observations().rows();
            for (int row : target.observations().fitted()) {
                double[] expected = Differences.gradient(
                        point -> predict(predictor, point)[row],
                        draw,
                        target.layout().inputs());
                assertThat(IntStream.range(0, expected.length)
                                .mapToDouble(input -> jacobian[(input + 1) * rows + row])
                                .toArray())
                        .containsExactly(expected, within(1e-6));
            }
        }
    }

    private static double[] predict(Predictor predictor, double[] draw) {
        try {
            return predictor.predict(draw);
        } catch (ModelOutage e) {
            throw new AssertionError(e);
        }
    }

    /** The potential at the top of some slabs over a half-space, per unit of current density, at one wavenumber. */
    private static double impedance(double below, double wavenumber, double[]... slabsUpwards) {
        double impedance = below;
        for (double[] slab : slabsUpwards) {
            double tanh = Math.tanh(wavenumber * slab[1]);
            impedance = slab[0] * (impedance + slab[0] * tanh) / (slab[0] + impedance * tanh);
        }
        return impedance;
    }

    @ParameterizedTest
    @CsvSource({"10, 300, 0.3", "300, 10, 0.3", "50, 40, 0.8"})
    void aMixedCellCarriesCurrentAsItsTwoLayersDo(double upper, double lower, double share) {
        double wavenumber = 1e-5;
        double exact = impedance(lower, wavenumber, new double[] {upper, share}) - lower;
        double mixed = Mixing.CURRENT.mix(upper, lower, share).value();
        assertThat(impedance(lower, wavenumber, new double[] {mixed, 1}) - lower)
                .isCloseTo(exact, within(1e-3 * Math.abs(exact)));
    }
}
