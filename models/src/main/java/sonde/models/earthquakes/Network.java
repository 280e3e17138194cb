package sonde.models.earthquakes;

import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import sonde.inference.field.Axis;
import sonde.inference.posterior.LocalParameters;
import sonde.models.Survey;

/**
 * What all solves of one set of picks share.
 *
 * @param ratioField whether Vp/Vs is a second field. Otherwise there is one wave, since a station's P and S take the same ray.
 * @param depths of the stations, each once
 * @param paths by event and then wave
 * @param shear whether each row is an S pick
 */
record Network(
        Axis axis, boolean ratioField, LocalParameters locals, double[] depths, Path[][][] paths, boolean[] shear) {
    /**
     * The way from an event to a station.
     *
     * @param depth its index in the depths
     * @param rows the picks that take it
     */
    record Path(double x, double y, int depth, int[] rows) {}

    static Network of(Survey survey, Axis axis, boolean ratioField) {
        double[] x = survey.column("receiver_x");
        double[] y = survey.column("receiver_y");
        double[] z = survey.column("receiver_z");
        double[] depths = Arrays.stream(z).sorted().distinct().toArray();
        boolean[] shear = new boolean[x.length];
        IntStream.range(0, shear.length)
                .forEach(row -> shear[row] = survey.waves().get(row).equals("S"));
        Function<IntStream, Path[]> distinct = rows -> rows
                .boxed()
                .collect(Collectors.groupingBy(
                        row -> List.of(x[row], y[row], z[row]), LinkedHashMap::new, Collectors.toList()))
                .values()
                .stream()
                .map(same -> new Path(
                        x[same.get(0)],
                        y[same.get(0)],
                        Arrays.binarySearch(depths, z[same.get(0)]),
                        same.stream().mapToInt(row -> row).toArray()))
                .toArray(Path[]::new);
        Path[][][] paths = survey.locals().blocks().stream()
                .map(event -> IntStream.range(0, ratioField ? 2 : 1)
                        .mapToObj(wave -> distinct.apply(
                                Arrays.stream(event.rows()).filter(row -> !ratioField || shear[row] == (wave == 1))))
                        .toArray(Path[][]::new))
                .toArray(Path[][][]::new);
        return new Network(axis, ratioField, survey.locals(), depths, paths, shear);
    }

    int waves() {
        return ratioField ? 2 : 1;
    }
}
