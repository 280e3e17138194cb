package sonde.inference.method.pickle;

/** The sparse derivatives of the residuals by the latent field and the state, in the order of the stencils. */
record Jacobian(int[][] stencils, int[] starts, double[] byLatent, double[] byState) {

    /** The change of one residual for a change by cell. */
    double times(int equation, double[] change) {
        double sum = 0;
        int at = starts[equation];
        for (int cell : stencils[equation]) {
            sum += byLatent[at] * change[cell] + byState[at] * change[stencils.length + cell];
            at++;
        }
        return sum;
    }

    double[] times(double[] change) {
        double[] product = new double[stencils.length];
        for (int equation = 0; equation < product.length; equation++) {
            product[equation] = times(equation, change);
        }
        return product;
    }

    /** Adds a multiple of one residual's gradient to an array by cell. */
    void addGradient(int equation, double weight, double[] byCell) {
        int at = starts[equation];
        for (int cell : stencils[equation]) {
            byCell[cell] += weight * byLatent[at];
            byCell[stencils.length + cell] += weight * byState[at];
            at++;
        }
    }

    double[] transposedTimes(double[] weights) {
        double[] byCell = new double[2 * stencils.length];
        for (int equation = 0; equation < weights.length; equation++) {
            addGradient(equation, weights[equation], byCell);
        }
        return byCell;
    }
}
