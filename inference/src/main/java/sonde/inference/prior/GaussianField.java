package sonde.inference.prior;

import java.util.Arrays;
import java.util.List;
import java.util.function.UnaryOperator;
import sonde.inference.distribution.Distribution;
import sonde.inference.distribution.Distributions;
import sonde.inference.lanes.KernelPath;
import sonde.inference.posterior.Coefficients;
import sonde.inference.posterior.FieldPrior;
import sonde.inference.posterior.Layout;
import sonde.inference.posterior.MeasurementDensity;
import sonde.inference.posterior.Parameter;
import sonde.inference.posterior.Slot;

/**
 * A latent field that is a trend plus a basis's map of one set of Gaussian coefficients ξ.
 *
 * @param measurements direct data on the field, for which the map must be linear
 */
public record GaussianField(Basis basis, Coefficients xi, Trend trend, Measurements measurements)
        implements FieldPrior {
    private static final Distribution ONE = new Distributions.Fixed(1);

    /** Takes one length for all axes, or one for each. */
    public static GaussianField of(
            Basis basis, Distribution variance, List<Parameter> lengths, Trend trend, Measurements measurements) {
        return new GaussianField(
                basis,
                new Coefficients(
                        "xi",
                        basis.modes(),
                        basis.meanVariance(),
                        basis.covariance(),
                        new Parameter("variance", variance),
                        lengths),
                trend,
                measurements);
    }

    /**
     * A prior without hyperparameters, under which ξ is standard normal.
     *
     * @param shares each coordinate's share of the prior variance
     */
    public static GaussianField standard(double[] shares, FieldMap map, Trend trend) {
        return of(Basis.standard(shares, map), ONE, List.of(new Parameter("length", ONE)), trend, Measurements.NONE);
    }

    /** A kernel prior of one length about a constant mean. */
    public static GaussianField of(Basis basis, KernelPrior prior) {
        return of(
                basis,
                prior.variance(),
                List.of(new Parameter("length", prior.length())),
                Trend.constant(prior.mean()),
                Measurements.NONE);
    }

    @Override
    public GaussianField named(String suffix) {
        UnaryOperator<Parameter> renamed = parameter -> new Parameter(parameter.name() + suffix, parameter.prior());
        return new GaussianField(
                basis,
                new Coefficients(
                        xi.name() + suffix,
                        xi.count(),
                        xi.meanVariance(),
                        xi.covariance(),
                        renamed.apply(xi.variance()),
                        xi.lengths().stream().map(renamed).toList()),
                new Trend(
                        trend.terms().stream()
                                .map(term -> new Trend.Term(renamed.apply(term.size()), term.shape()))
                                .toList(),
                        trend.background()),
                measurements);
    }

    @Override
    public int cells() {
        return basis.cells();
    }

    @Override
    public List<Coefficients> coefficients() {
        return List.of(xi);
    }

    @Override
    public List<Parameter> inputs() {
        return trend.terms().stream().map(Trend.Term::size).toList();
    }

    @Override
    public boolean isLinear() {
        return basis.map() instanceof LinearMap;
    }

    @Override
    public double capturedVariance() {
        return basis.capturedVariance();
    }

    @Override
    public double capturedVariance(Layout layout, double[] draw) {
        return basis.capturedAt(Slot.valuesOf(layout.span(xi).lengths(), draw, 1, 0));
    }

    @Override
    public List<MeasurementDensity> measurementDensities(Layout layout) {
        return measurements.count() == 0 ? List.of() : List.of(new MeasuredCells(this, layout));
    }

    @Override
    public Worker worker(Layout layout, KernelPath path) {
        FieldMap.Evaluator map = basis.map().evaluator(path);
        int first = layout.span(xi).first();
        List<Slot> sizes = layout.slots(inputs());
        return new Worker() {
            @Override
            public void latent(double[] draws, int lanes, int firstCell, double[] field) {
                map.latent(
                        first == 0 ? draws : Arrays.copyOfRange(draws, first * lanes, (first + xi.count()) * lanes),
                        lanes,
                        firstCell,
                        field);
                trend.add(sizes, draws, lanes, firstCell, field);
            }

            @Override
            public void pullBack(double[] byCell, int lanes, double[] byDraw) {
                double[] own = Arrays.copyOfRange(byDraw, first * lanes, (first + xi.count()) * lanes);
                map.pullBack(byCell, lanes, own);
                System.arraycopy(own, 0, byDraw, first * lanes, own.length);
                trend.pullBack(sizes, byCell, lanes, byDraw);
            }
        };
    }
}
