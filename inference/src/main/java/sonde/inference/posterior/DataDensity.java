package sonde.inference.posterior;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.UnaryOperator;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/** The log likelihood of blocks of predictions, summed over the data sets, and its derivatives. One thread at a time may use it. */
public final class DataDensity {
    private final Target target;
    private final int lanes;
    private final List<Part> parts = new ArrayList<>();

    private record Part(
            Dataset dataset, int firstRow, NoiseModel.Worker noise, double[] residuals, double[] weighted) {}

    public DataDensity(Target target, int lanes) {
        this.target = target;
        this.lanes = lanes;
        for (Dataset dataset : target.counted()) {
            parts.add(new Part(
                    dataset,
                    target.firstRow(dataset),
                    dataset.noise().worker(target.layout(), lanes),
                    new double[dataset.rows() * lanes],
                    new double[dataset.rows() * lanes]));
        }
    }

    /** Sets each lane's log likelihood: minus infinity where a fitted prediction is not finite. */
    public void evaluate(double[] predictions, double[] draws, double[] logLikelihood) {
        Arrays.fill(logLikelihood, 0);
        for (Part part : parts) {
            part.dataset.observations().residuals(predictions, part.firstRow, lanes, part.residuals);
            part.noise.addLogDensity(part.residuals, draws, logLikelihood);
        }
        for (int c = 0; c < lanes; c++) {
            logLikelihood[c] = Double.isFinite(logLikelihood[c]) ? logLikelihood[c] : Double.NEGATIVE_INFINITY;
        }
    }

    /** What the log likelihood lacks of a density of the data that integrates to 1. */
    public double logConstant() {
        return parts.stream()
                .mapToDouble(part -> part.dataset.noise().logConstant())
                .sum();
    }

    /** For a block of one lane. */
    public double evaluate(double[] predictions, double[] draw) {
        double[] logLikelihood = new double[1];
        evaluate(predictions, draw, logLikelihood);
        return logLikelihood[0];
    }

    /** Sets the last log likelihood's derivatives by the predictions, and adds those by the noise's parameters to their rows. */
    public void differentiate(double[] draws, double[] byPrediction, double[] byDraw) {
        for (Part part : parts) {
            part.noise.differentiate(part.residuals, draws, part.weighted, byDraw);
            System.arraycopy(part.weighted, 0, byPrediction, part.firstRow * lanes, part.weighted.length);
        }
    }

    /** As {@link NoiseModel#precision}, over all the data sets and at the residuals of one field's predictions. */
    public UnaryOperator<double[]> precision(double[] predictions, double[] draw) {
        List<UnaryOperator<double[]>> own = parts.stream()
                .map(part -> part.dataset
                        .noise()
                        .precision(
                                target.layout(),
                                draw,
                                part.dataset.observations().residuals(predictions, part.firstRow)))
                .toList();
        return vector -> {
            double[] product = new double[vector.length];
            for (int k = 0; k < parts.size(); k++) {
                int first = parts.get(k).firstRow;
                int rows = parts.get(k).dataset.rows();
                System.arraycopy(
                        own.get(k).apply(Arrays.copyOfRange(vector, first, first + rows)), 0, product, first, rows);
            }
            return product;
        };
    }

    /** As {@link NoiseModel#fit}, for every data set, from some equally likely predictions. */
    public DMatrixRMaj fitNoise(double[] draw, double[]... predictions) {
        int size = target.layout().globalRows() - target.layout().firstNoiseRow();
        DMatrixRMaj covariance = new DMatrixRMaj(size, size);
        int at = 0;
        for (Part part : parts) {
            DMatrixRMaj own = part.dataset
                    .noise()
                    .fit(
                            target.layout(),
                            draw,
                            Arrays.stream(predictions)
                                    .map(one -> part.dataset.observations().residuals(one, part.firstRow))
                                    .toArray(double[][]::new));
            CommonOps_DDRM.insert(own, covariance, at, at);
            at += own.numRows;
        }
        return covariance;
    }
}
