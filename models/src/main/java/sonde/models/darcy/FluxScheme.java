package sonde.models.darcy;

/**
 * Finite-volume equations for an aquifer's heads. A cell's residual is the water that leaves it, less what enters. Any thread may
 * use a scheme.
 */
interface FluxScheme {
    Stencils stencils();

    /** The length of a factor of the equations' matrix. */
    int factorLength();

    /** The heads, or NaN if there is no solution. It leaves the matrix's factor for the adjoint. */
    double[] heads(double[] field, double[] factor);

    /** Replaces a right-hand side by the solution of the transposed equations. */
    void solveTransposed(double[] factor, double[] values);

    void residuals(double[] field, double[] heads, double[] residuals);

    /** Adds the residuals' derivatives to two arrays that are laid out as the {@link #stencils}. */
    void addJacobians(double[] field, double[] heads, double[] byField, double[] byHead);
}
