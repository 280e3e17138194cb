package sonde.models.resistivity;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import sonde.inference.lanes.KernelPath;
import sonde.models.sparse.Arithmetic;
import sonde.models.sparse.SchurComplement;

/** The solves of one block over all wavenumbers, which are numbered from 0, and the factors that their derivatives need. */
final class Eliminations {
    /** Solves keep their factors up to so many bytes in all. Beyond, a derivative solves again, and gives the same bits. */
    private static final long MAX_FACTOR_BYTES =
            Math.min(256L << 20, Runtime.getRuntime().maxMemory() / 10);

    private static final double[] NO_FACTOR = new double[0];

    private final Discretisation shared;
    private final SchurComplement solver;
    private final double[] complement;

    /** By solve, then group of wavenumbers. The last of the places serves all that have none of their own. */
    private final List<double[]> factors = new ArrayList<>();

    private final int places;

    /** Those whose factors are in their places. */
    private final BitSet current = new BitSet();

    private boolean derivativesWanted;

    Eliminations(Discretisation shared, Arithmetic arithmetic, KernelPath path) {
        this.shared = shared;
        solver = new SchurComplement(shared.fronts(), arithmetic, path);
        complement =
                new double[shared.electrodes().count() * shared.electrodes().count()];
        places = (int)
                Math.max(1, MAX_FACTOR_BYTES / Double.BYTES / shared.fronts().factorSize());
    }

    void beginBlock() {
        current.clear();
    }

    /** In an array that is reused. */
    double[] complement(int solve, double[] conductivity) {
        Arrays.fill(complement, 0);
        for (int group = 0; group < shared.wavenumbers().size(); group++) {
            eliminate(solve, group, conductivity);
        }
        return complement;
    }

    /** Adds a group's share of the complement, and gives its factor if derivatives are in use. */
    private double[] eliminate(int solve, int group, double[] conductivity) {
        double[] factor = NO_FACTOR;
        if (derivativesWanted) {
            int index = solve * shared.wavenumbers().size() + group;
            factor = factor(index);
            current.clear(places - 1, Math.max(places - 1, index < places - 1 ? 0 : current.length()));
            current.set(index);
        }
        Wavenumbers wavenumbers = shared.wavenumbers().get(group);
        solver.eliminate(conductivity, wavenumbers.squares(), wavenumbers.weights(), factor, complement);
        return factor;
    }

    private double[] factor(int index) {
        int place = Math.min(index, places - 1);
        while (factors.size() <= place) {
            factors.add(new double[shared.fronts().factorSize()]);
        }
        return factors.get(place);
    }

    /** If none was kept, it solves again. */
    private double[] factorOf(int solve, int group, double[] conductivity) {
        derivativesWanted = true;
        int index = solve * shared.wavenumbers().size() + group;
        return current.get(index) ? factor(index) : eliminate(solve, group, conductivity);
    }

    /** Turns a gradient by the complement into one by the conductivity. */
    double[] pullBack(int solve, double[] conductivity, double[] byComplement) {
        double[] byConductivity = new double[conductivity.length];
        for (int group = 0; group < shared.wavenumbers().size(); group++) {
            Wavenumbers wavenumbers = shared.wavenumbers().get(group);
            solver.pullBack(
                    byComplement,
                    wavenumbers.squares(),
                    wavenumbers.weights(),
                    factorOf(solve, group, conductivity),
                    byConductivity);
        }
        return byConductivity;
    }

    /** For the first solve, by cell and then reading: the derivatives of some readings' sums of the complement by the conductivity. */
    double[] jacobian(double[] conductivity, int first, int count) {
        double[] part = new double[conductivity.length * count];
        for (int group = 0; group < shared.wavenumbers().size(); group++) {
            Wavenumbers wavenumbers = shared.wavenumbers().get(group);
            solver.differences(
                    Arrays.copyOfRange(shared.electrodes().fours, 4 * first, 4 * (first + count)),
                    wavenumbers.squares(),
                    wavenumbers.weights(),
                    factorOf(0, group, conductivity),
                    (derivatives, cell) -> {
                        for (int k = 0; k < count; k++) {
                            part[cell * count + k] += derivatives[k];
                        }
                    });
        }
        return part;
    }
}
