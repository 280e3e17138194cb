package sonde.inference.sampling;

import sonde.inference.posterior.Layout;

/** The blocks that go round the stages. Whichever stage holds the trial owns them, and its map. */
public final class Trial {
    public final int lanes;

    /** From the proposal: the point in the kernel's own coordinates. */
    public final double[] position;

    /** From the map: the draw that the position stands for, with the draw's own log prior in the last row. */
    public final double[] draw;

    /** From the map: the position's log prior. */
    public final double[] logPrior;

    /** From the evaluation: minus infinity where the model could not solve the field. */
    public final double[] logLikelihood;

    /** From the evaluation, if wanted: the log likelihood's derivatives by the draw. They mean nothing in an unsolved lane. */
    public final double[] byDraw;

    /** From the evaluation, if wanted: the predictions of the model or surrogate. */
    public double[] predictions = new double[0];

    public Reparameterization.Worker map = Reparameterization.Worker.NONE;
    public Evaluation evaluation = Evaluation.NONE;
    public boolean wantsGradient;
    public boolean wantsPredictions;
    public int modelEvaluations;
    public int surrogateEvaluations;

    public Trial(Layout layout, int lanes) {
        this.lanes = lanes;
        this.position = new double[layout.dimension() * lanes];
        this.draw = new double[layout.drawWidth() * lanes];
        this.byDraw = new double[position.length];
        this.logPrior = new double[lanes];
        this.logLikelihood = new double[lanes];
    }

    /** Says what the next two stages are to do in this round. */
    public void request(Reparameterization.Worker wantedMap, Evaluation wanted, boolean withGradient) {
        map = wantedMap;
        evaluation = wanted;
        wantsGradient = withGradient;
        wantsPredictions = false;
        modelEvaluations = 0;
        surrogateEvaluations = 0;
    }

    /** The position's log density in one lane. */
    public double logDensity(int lane) {
        return logPrior[lane] + logLikelihood[lane];
    }

    /** The lanes that the prior allows but the model could not solve in this round. */
    public int unsolvable() {
        int count = 0;
        for (int c = 0; c < lanes && !evaluation.equals(Evaluation.NONE); c++) {
            count += logPrior[c] > Double.NEGATIVE_INFINITY && logLikelihood[c] == Double.NEGATIVE_INFINITY ? 1 : 0;
        }
        return count;
    }
}
