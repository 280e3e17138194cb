package sonde.inference.method.surrogate;

import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import sonde.inference.NamedArrays;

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
