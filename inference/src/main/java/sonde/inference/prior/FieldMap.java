package sonde.inference.prior;

import sonde.inference.lanes.KernelPath;

/** Takes the coordinates ξ to the latent field, less its trend. It is immutable, and need not be linear. */
public interface FieldMap {
    int cells();

    /** What one thread uses to apply the map. */
    Evaluator evaluator(KernelPath path);

    /** It may keep scratch arrays, and what it last found. All its arguments are blocks, whose first rows are ξ. */
    interface Evaluator {
        /**
         * Fills a block with the field in as many cells as it has rows, from {@code firstCell}. Only a {@link LinearMap} is
         * asked for fewer than all.
         */
        void latent(double[] draws, int lanes, int firstCell, double[] field);

        /** Adds to the rows of ξ the derivatives with respect to them, from those with respect to the whole field last made. */
        void pullBack(double[] byCell, int lanes, double[] byDraw);
    }
}
