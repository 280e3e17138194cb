package sonde.models.traveltime;

/** Solves groups of shots in one precision, and runs those solves backwards. One thread at a time may use it. */
interface GroupSolver<T extends Tape> {
    int groups();

    /** The rows of the data that a group predicts, in the order of its picks. */
    int[] pickRows(int group);

    T newTape();

    /** Takes the slowness, by the field's cell, for the calls that follow. */
    void load(double[] slowness);

    void solve(int group, T tape);

    /** A pick's time in the group that was solved last. */
    double time(int group, int pick);

    /** Adds to a gradient, by the field's cell, the derivatives by slowness of a weighted sum of a group's picks. */
    void pullBack(int group, T tape, double[] weights, double[] bySlowness);
}
