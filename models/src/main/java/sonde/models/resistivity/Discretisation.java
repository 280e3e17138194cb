package sonde.models.resistivity;

import java.util.List;
import sonde.models.sparse.Fronts;

/** What all the solves of a survey share. */
record Discretisation(Electrodes electrodes, List<Wavenumbers> wavenumbers, Fronts fronts) {
    /**
     * By the poles of a reading, how many times the longest array the wavenumbers must serve. Over a resistive base the
     * current spreads far before it falls off as in a half-space, and a pole sees all of that.
     */
    private static final double[] RANGES = {3, 6, 300};

    /** The mesh's boundary, through which no current passes, is so many times further still. */
    private static final double[] REACHES = {6, 10, 30};

    static Discretisation of(Electrodes electrodes) {
        double range = RANGES[electrodes.poles()] * electrodes.longest;
        return new Discretisation(
                electrodes,
                Wavenumbers.between(electrodes.shortest, range),
                Mesh.of(electrodes, REACHES[electrodes.poles()] * range));
    }
}
