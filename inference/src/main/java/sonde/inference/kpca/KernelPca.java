package sonde.inference.kpca;

import java.util.Arrays;
import java.util.List;
import sonde.inference.NamedArrays;
import sonde.inference.lanes.KernelPath;
import sonde.inference.linalg.Dense;
import sonde.inference.prior.FieldMap;

/**
 * A prior learnt from snapshots, after Thimmisetty, Zhao, Chen, Tong and White, "High-dimensional stochastic inversion via adjoint
 * models and machine learning". Standard normals go through a {@link ChaosMap} each to coordinates in feature space, and those to their {@link PreImage}.
 */
public final class KernelPca implements FieldMap {
    private final Ensemble ensemble;
    private final FeatureKernel kernel;
    private final Features features;
    private final List<ChaosMap> maps;
    private final double origin;
    private final double unit;
    private final int rounds;

    /**
     * How well the pre-images came out.
     *
     * @param error of the snapshots' own pre-images, as a share of their spread about their mean
     * @param unsettled the share of draws from the prior whose pre-image never settles
     */
    public record Quality(int snapshots, int rounds, double error, double unsettled) {
        public static Quality of(NamedArrays learnt) {
            return new Quality(
                    learnt.get("kernel_means").length,
                    (int) learnt.scalar("rounds"),
                    learnt.scalar("preimage_error"),
                    learnt.scalar("unsettled"));
        }
    }

    /** Takes what {@link Learning} gave. */
    public KernelPca(NamedArrays learnt) {
        this.ensemble = Ensemble.from(learnt);
        this.kernel = FeatureKernel.from(learnt);
        this.features = Features.from(learnt);
        this.maps = Arrays.stream(learnt.rows("chaos", learnt.get("chaos").length / features.modes()))
                .map(ChaosMap::fromRow)
                .toList();
        this.origin = learnt.scalar("origin");
        this.unit = learnt.scalar("unit");
        this.rounds = (int) learnt.scalar("rounds");
    }

    /** Each coordinate's share of the variance in feature space. */
    public double[] shares() {
        return Arrays.stream(features.variances())
                .map(variance -> variance / features.total())
                .toArray();
    }

    @Override
    public int cells() {
        return ensemble.cells();
    }

    /** The pre-image of a latent field's own coordinates: what is left of it in this prior's terms. */
    public double[] project(double[] latent, KernelPath path) {
        double[] field =
                Arrays.stream(latent).map(value -> (value - origin) / unit).toArray();
        double square = Dense.dot(field, 0, field, field.length);
        double[] products = new double[ensemble.count()];
        ensemble.dot(field, new double[field.length], products, 1, path);
        Arrays.setAll(
                products,
                k -> kernel.between(
                        products[k],
                        square,
                        kernel instanceof FeatureKernel.Gaussian gaussian ? gaussian.squares()[k] : 0));
        return Arrays.stream(new PreImage(ensemble, kernel, features, rounds, path, 1).find(features.project(products)))
                .map(value -> origin + unit * value)
                .toArray();
    }

    @Override
    public Evaluator evaluator(KernelPath path) {
        return new Evaluator() {
            private PreImage preImage = new PreImage(ensemble, kernel, features, rounds, path, 0);
            private double[] normals = new double[0];

            @Override
            public void latent(double[] draws, int lanes, int firstCell, double[] field) {
                if (preImage.lanes != lanes) {
                    preImage = new PreImage(ensemble, kernel, features, rounds, path, lanes);
                }
                normals = Arrays.copyOf(draws, maps.size() * lanes);
                double[] coordinates = new double[normals.length];
                Arrays.setAll(coordinates, at -> maps.get(at / lanes).value(normals[at]));
                double[] found = preImage.find(coordinates);
                for (int at = 0; at < found.length; at++) {
                    field[at] = origin + unit * found[at];
                }
            }

            @Override
            public void pullBack(double[] byCell, int lanes, double[] byDraw) {
                double[] byCoordinate = preImage.pullBack(byCell.clone());
                for (int at = 0; at < normals.length; at++) {
                    byDraw[at] += unit * byCoordinate[at] * maps.get(at / lanes).slope(normals[at]);
                }
            }
        };
    }
}
