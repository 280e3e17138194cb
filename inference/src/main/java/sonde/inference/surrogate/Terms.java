package sonde.inference.surrogate;

import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import sonde.inference.NamedArrays;
import sonde.inference.lanes.LaneKernels;

/**
 * Products of Hermite polynomials. Each is an earlier one times one polynomial, so a block of them costs a
 * multiplication a term.
 *
 * @param recipes for each term after the constant: the earlier term, the variable and the degree
 */
record Terms(Variables variables, int[][] recipes) {
    /** Takes terms as {@link Hermite#shares} names them, each after those that it is built from, the constant first. */
    static Terms of(Variables variables, List<List<Integer>> names) {
        Map<List<Integer>, Integer> numbers = new HashMap<>();
        names.forEach(name -> numbers.put(name, numbers.size()));
        return new Terms(
                variables,
                names.stream()
                        .skip(1)
                        .map(name -> {
                            List<Integer> parent = parentOf(name);
                            return new int[] {
                                Objects.requireNonNull(numbers.get(parent)),
                                name.get(name.size() - 1),
                                name.size() - parent.size()
                            };
                        })
                        .toArray(int[][]::new));
    }

    /** A term without its last variable. */
    static List<Integer> parentOf(List<Integer> name) {
        return name.subList(0, name.indexOf(name.get(name.size() - 1)));
    }

    int count() {
        return recipes.length + 1;
    }

    /** A function from a block of draws to the block of the terms, which its next call overwrites. */
    UnaryOperator<double[]> evaluator(LaneKernels kernels, int lanes) {
        double[] centre = variables.centre();
        double[] centred = new double[centre.length * lanes];
        double[] white = new double[centred.length];
        double[][] hermite = new double
                [Arrays.stream(recipes).mapToInt(recipe -> recipe[2]).max().orElse(1) + 1][white.length];
        int[] linear = IntStream.range(0, recipes.length)
                .filter(t -> recipes[t][0] == 0 && recipes[t][2] == 1)
                .toArray();
        double[] terms = new double[count() * lanes];
        Arrays.fill(hermite[0], 1);
        Arrays.fill(terms, 0, lanes, 1);
        return draws -> {
            for (int i = 0; i < centre.length; i++) {
                for (int at = i * lanes; at < (i + 1) * lanes; at++) {
                    centred[at] = draws[at] - centre[i];
                }
            }
            kernels.multiply(variables.whitening(), centre.length, centred, white, lanes);
            fillHermite(white, lanes, hermite);
            for (int t = 0; t < recipes.length; t++) {
                int[] recipe = recipes[t];
                kernels.product(
                        terms, recipe[0] * lanes, hermite[recipe[2]], recipe[1] * lanes, terms, (t + 1) * lanes, lanes);
            }
            // The products are built from the limited variables; only now do the linear terms get the unlimited ones.
            for (int t : linear) {
                System.arraycopy(white, recipes[t][1] * lanes, terms, (t + 1) * lanes, lanes);
            }
            return terms;
        };
    }

    private void fillHermite(double[] white, int lanes, double[][] hermite) {
        double[] limited = hermite[1];
        for (int i = 0; i * lanes < white.length; i++) {
            double limit = variables.limits()[i];
            for (int at = i * lanes; at < (i + 1) * lanes; at++) {
                limited[at] = Math.min(Math.max(white[at], -limit), limit);
            }
        }
        for (int k = 2; k < hermite.length; k++) {
            double behind = Math.sqrt(k - 1.0);
            double scale = 1 / Math.sqrt(k);
            for (int at = 0; at < white.length; at++) {
                hermite[k][at] = (limited[at] * hermite[k - 1][at] - behind * hermite[k - 2][at]) * scale;
            }
        }
    }

    NamedArrays into(NamedArrays arrays) {
        return arrays.with("centre", variables.centre())
                .with("whitening", variables.whitening())
                .with("limits", variables.limits())
                .with(
                        "recipes",
                        Arrays.stream(recipes)
                                .flatMapToInt(Arrays::stream)
                                .asDoubleStream()
                                .toArray());
    }

    static Terms from(NamedArrays arrays) {
        return new Terms(
                new Variables(arrays.get("centre"), arrays.get("whitening"), arrays.get("limits")),
                Arrays.stream(arrays.rows("recipes", 3))
                        .map(recipe ->
                                Arrays.stream(recipe).mapToInt(i -> (int) i).toArray())
                        .toArray(int[][]::new));
    }
}
