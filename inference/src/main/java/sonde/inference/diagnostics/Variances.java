package sonde.inference.diagnostics;

/** The variance within and among chains, and the R-hat and effective sample size that follow. */
final class Variances {
    private final int length;
    private final double draws;
    private final Autocovariance autocovariance;
    private final double within;
    private final double total;

    /** Takes over two or more chains, and centres them in place. */
    Variances(double[][] chains) {
        this.length = chains[0].length;
        this.draws = (double) length * chains.length;
        double[] means = new double[chains.length];
        for (int c = 0; c < chains.length; c++) {
            means[c] = Sample.mean(chains[c]);
            for (int i = 0; i < length; i++) {
                chains[c][i] -= means[c];
            }
        }
        this.autocovariance = new Autocovariance(chains);
        double biased = autocovariance.at(0);
        double among = Sample.sd(means);
        this.within = biased * length / (length - 1);
        this.total = biased + among * among;
    }

    double rhat() {
        return Math.sqrt(total / within);
    }

    /** Sums the autocorrelations in pairs while those stay positive, forcing them to fall (Geyer's rule). */
    double ess() {
        double sum = 0;
        double ceiling = Double.POSITIVE_INFINITY;
        double even = 1;
        double pair = even + correlation(1);
        for (int lag = 2; lag < length - 2 && pair > 0; lag += 2) {
            ceiling = Math.min(ceiling, pair);
            sum += ceiling;
            even = correlation(lag);
            pair = even + correlation(lag + 1);
        }
        // The first even term left out steadies the estimate for antithetic chains.
        double time = 2 * sum - 1 + (even > 0 || pair >= 0 ? even : 0);
        return total > 0 ? draws / Math.max(time, 1 / StrictMath.log10(draws)) : Double.NaN;
    }

    private double correlation(int lag) {
        return 1 - (within - autocovariance.at(lag)) / total;
    }
}
