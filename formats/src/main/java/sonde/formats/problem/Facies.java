package sonde.formats.problem;

import java.util.Arrays;
import java.util.List;
import java.util.SortedMap;
import java.util.TreeMap;
import sonde.inference.field.Transform;

/**
 * {@code field.facies}: the kinds of rock, each with its code and its value of the property. There may be none.
 *
 * @param latent each one's value of the latent field
 */
public record Facies(int[] codes, double[] latent) {
    static final String KEY = "field.facies";

    public static Facies read(Experiment experiment, Transform transform) {
        Settings settings = experiment.settings();
        SortedMap<Integer, Double> byCode = new TreeMap<>();
        for (String key : settings.keysUnder(KEY)) {
            String code = key.substring(KEY.length() + 1);
            if (!code.matches("0|[1-9]\\d{0,5}")) {
                throw settings.bad(
                        key,
                        KEY + " gives the " + experiment.model().property()
                                + " by whole-number code, such as facies = { 0 = 1000, 1 = 10 }, and '" + code
                                + "' is not one");
            }
            double latent = transform.toLatent(settings.number(key));
            if (!Double.isFinite(latent)) {
                throw settings.bad(key, PriorSection.outOfRange(settings.number(key), experiment, transform));
            }
            if (byCode.containsValue(latent)) {
                throw settings.bad(
                        key,
                        "two facies have the same " + experiment.model().property()
                                + ", so no data could tell them apart; merge them");
            }
            byCode.put(Integer.valueOf(code), latent);
        }
        if (byCode.size() == 1 || settings.isSet(KEY)) {
            throw settings.bad(
                    KEY, KEY + " needs two facies or more, each by its code, such as facies = { 0 = 1000, 1 = 10 }");
        }
        return new Facies(
                byCode.keySet().stream().mapToInt(code -> code).toArray(),
                byCode.values().stream().mapToDouble(value -> value).toArray());
    }

    public int count() {
        return codes.length;
    }

    /** The columns of {@code field.csv} that hold their probabilities. */
    public List<String> columns() {
        return Arrays.stream(codes).mapToObj(code -> "facies_" + code).toList();
    }

    /** The index of the facies whose latent value is nearest. */
    public int nearest(double value) {
        int best = 0;
        for (int k = 1; k < latent.length; k++) {
            best = Math.abs(value - latent[k]) < Math.abs(value - latent[best]) ? k : best;
        }
        return best;
    }

    /** Each one's share of some latent values. */
    public double[] shares(double[] values) {
        double[] counts = new double[count()];
        for (int k = 0; counts.length > 0 && k < values.length; k++) {
            counts[nearest(values[k])]++;
        }
        return Arrays.stream(counts).map(count -> count / values.length).toArray();
    }

    /** The latent value for a code; NaN if there is no such facies. */
    double ofCode(double code) {
        int index = Arrays.binarySearch(codes, (int) code);
        return index < 0 || code != (int) code ? Double.NaN : latent[index];
    }
}
