package sonde.models.resistivity;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import sonde.inference.field.Quadrupole;
import sonde.models.Section;
import sonde.models.Section.Point;

/** The distinct electrodes of a survey, and the four of each reading. */
final class Electrodes {
    final Section section;
    final List<Point> places;

    /** For each reading, the numbers of A, B, M and N. One past the last stands for an electrode at infinity. */
    final int[] fours;

    /** From each electrode to the nearest one that is in a reading with it. */
    final double[] spacings;

    /** The least and the greatest distance from a current electrode to a potential electrode of the same reading. */
    final double shortest;

    final double longest;

    /** Takes A, B, M and N of each reading, with nothing for an electrode at infinity. */
    Electrodes(Section section, List<List<Optional<Point>>> readings) {
        this.section = section;
        Map<Point, Integer> numbers = new LinkedHashMap<>();
        readings.stream()
                .flatMap(List::stream)
                .flatMap(Optional::stream)
                .forEach(place -> numbers.putIfAbsent(place, numbers.size()));
        places = new ArrayList<>(numbers.keySet());
        fours = readings.stream()
                .flatMap(List::stream)
                .mapToInt(place -> place.map(numbers::get).orElse(count()))
                .toArray();
        spacings = new double[count()];
        Arrays.fill(spacings, Double.POSITIVE_INFINITY);
        double least = Double.POSITIVE_INFINITY;
        double greatest = 0;
        for (int at = 0; at < fours.length; at++) {
            for (int other = at - at % 4; other < at; other++) {
                if (fours[at] < count() && fours[other] < count()) {
                    double distance = section.distance(places.get(fours[at]), places.get(fours[other]));
                    spacings[fours[at]] = Math.min(spacings[fours[at]], distance);
                    spacings[fours[other]] = Math.min(spacings[fours[other]], distance);
                    boolean across = at % 4 >= 2 && other % 4 < 2;
                    least = across ? Math.min(least, distance) : least;
                    greatest = across ? Math.max(greatest, distance + imageDepth(at, other)) : greatest;
                }
            }
        }
        shortest = least;
        longest = greatest;
    }

    /** About how much further the image of one electrode in the ground's surface is from the other. */
    private double imageDepth(int at, int other) {
        return 2 * Math.min(depth(fours[at]), depth(fours[other]));
    }

    int count() {
        return places.size();
    }

    int readings() {
        return fours.length / 4;
    }

    /** Below the ground. */
    double depth(int electrode) {
        Point place = places.get(electrode);
        return (place.z() - section.ground(place.x())) * section.down().width();
    }

    /** An electrode's spacing, or less if a slope brings its neighbours nearer than that along x. */
    double spacingAcross(int electrode) {
        Point place = places.get(electrode);
        double least = spacings[electrode];
        for (Point other : places) {
            double across = Math.abs(other.x() - place.x()) * section.across().width();
            if (section.distance(place, other) < 1.5 * spacings[electrode] && across > 0.2 * spacings[electrode]) {
                least = Math.min(least, across);
            }
        }
        return least;
    }

    /** The most electrodes at infinity that a reading has: 0, 1 or 2. */
    int poles() {
        int most = 0;
        for (int at = 0; at < fours.length; at += 4) {
            most = Math.max(most, (fours[at + 1] == count() ? 1 : 0) + (fours[at + 3] == count() ? 1 : 0));
        }
        return most;
    }

    /**
     * What turns a reading's resistance into an apparent resistivity: that of a half-space, with straight distances, and
     * an image for each electrode below the ground. It is infinite if a uniform ground would give no voltage.
     */
    double geometricFactor(int reading) {
        return Quadrupole.geometricFactor(
                (current, potential) -> nearness(fours[4 * reading + current], fours[4 * reading + potential]));
    }

    private double nearness(int one, int other) {
        if (one == count() || other == count()) {
            return Double.NaN;
        }
        double direct = section.distance(places.get(one), places.get(other));
        return (1 / direct + 1 / Math.sqrt(direct * direct + 4 * depth(one) * depth(other))) / 2;
    }
}
