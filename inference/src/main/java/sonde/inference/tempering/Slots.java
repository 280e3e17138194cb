package sonde.inference.tempering;

/**
 * Where things are in the state of a chain that is a whole ladder: the coldest draw, the trajectory under way, and then each rung.
 * A rung begins with what a swap exchanges: its draw, whose last row is the log prior; the log likelihood; and the gradient of that.
 *
 * @param kept how many past draws each rung has room for, which warm-up tunes by
 */
record Slots(int dimension, int rungs, int kept) {
    /** The single numbers about the trajectory. */
    enum Under {
        RUNG,
        LEAPS_DONE,
        STEP_SIZE,
        THRESHOLD,
        LOWEST_ENERGY,
        HIGHEST_ENERGY
    }

    private static final int SCALARS = Under.values().length;

    @SuppressWarnings("EnumOrdinal") // the order is that of a stored state
    int at(Under scalar) {
        return dimension + 1 + scalar.ordinal();
    }

    int position() {
        return dimension + 1 + SCALARS;
    }

    int momentum() {
        return position() + dimension;
    }

    int draw(int rung) {
        return momentum() + dimension + rung * (swapped() + 2 + kept * (dimension + 1));
    }

    int logLikelihood(int rung) {
        return draw(rung) + dimension + 1;
    }

    int gradient(int rung) {
        return logLikelihood(rung) + 1;
    }

    int swapped() {
        return 2 * dimension + 2;
    }

    int logStep(int rung) {
        return draw(rung) + swapped();
    }

    /** The sum over steps of the chance that a swap with the next rung would be refused. */
    int refusals(int rung) {
        return logStep(rung) + 1;
    }

    int past(int rung, int index) {
        return refusals(rung) + 1 + index * (dimension + 1);
    }

    int width() {
        return draw(rungs);
    }
}
