package sonde.formats.problem;

import org.hipparchus.util.FastMath;
import sonde.inference.linalg.Dense;

/**
 * Kilometres east and north of a point of the WGS 84 ellipsoid. Distances and azimuths from that point are kept, as in an azimuthal
 * equidistant projection, to a part in 100,000 within 300 km.
 */
public record LocalProjection(double longitude, double latitude) {
    private static final double RADIUS = 6378.137;
    private static final double SQUARED_ECCENTRICITY = 6.69437999014e-3;
    private static final double MEAN_RADIUS = 6371.0088;
    private static final double DIFFERENCE = 1e-5;
    private static final int NEWTON_STEPS = 4;

    /** East and north. */
    public double[] forward(double otherLongitude, double otherLatitude) {
        double[] chord = Dense.plus(point(otherLongitude - longitude, otherLatitude), -1, point(0, latitude));
        double angle = Math.toRadians(latitude);
        double east = chord[1];
        double north = chord[2] * FastMath.cos(angle) - chord[0] * FastMath.sin(angle);
        double flat = FastMath.hypot(east, north);
        double arc = 2 * MEAN_RADIUS * FastMath.asin(Math.min(Math.sqrt(Dense.square(chord)) / (2 * MEAN_RADIUS), 1));
        return flat == 0 ? new double[2] : new double[] {east * arc / flat, north * arc / flat};
    }

    private static double[] point(double degreesEast, double degreesNorth) {
        double sine = FastMath.sin(Math.toRadians(degreesNorth));
        double normal = RADIUS / Math.sqrt(1 - SQUARED_ECCENTRICITY * sine * sine);
        double across = normal * FastMath.cos(Math.toRadians(degreesNorth));
        return new double[] {
            across * FastMath.cos(Math.toRadians(degreesEast)),
            across * FastMath.sin(Math.toRadians(degreesEast)),
            normal * (1 - SQUARED_ECCENTRICITY) * sine
        };
    }

    /** Longitude and latitude. The longitude runs on past 180 without a jump. */
    public double[] inverse(double east, double north) {
        double[] at = {longitude, latitude};
        for (int step = 0; step < NEWTON_STEPS; step++) {
            double[] here = forward(at[0], at[1]);
            double[] change = degrees(at, east - here[0], north - here[1]);
            at = Dense.plus(at, 1, change);
        }
        return at;
    }

    /** What a short way east and north from a longitude and latitude adds to them. */
    public double[] degrees(double[] at, double east, double north) {
        double[] here = forward(at[0], at[1]);
        double[] byLongitude = Dense.plus(forward(at[0] + DIFFERENCE, at[1]), -1, here);
        double[] byLatitude = Dense.plus(forward(at[0], at[1] + DIFFERENCE), -1, here);
        double scale = DIFFERENCE / (byLongitude[0] * byLatitude[1] - byLongitude[1] * byLatitude[0]);
        return new double[] {
            scale * (east * byLatitude[1] - north * byLatitude[0]),
            scale * (north * byLongitude[0] - east * byLongitude[1])
        };
    }
}
