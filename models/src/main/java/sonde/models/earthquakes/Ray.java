package sonde.models.earthquakes;

/** A first arrival from a source to a receiver. */
final class Ray {
    final FirstArrivals.End receiver;
    double offset;
    double time;

    /** The derivatives of the time by the offset, and by the depth of the source. */
    double byOffset;

    double byDepth;

    /** -1 for a direct ray. */
    int refractor;

    /** Of the direct ray: the greatest velocity on its way, and the tangent of its angle to the vertical there. */
    double fastest;

    double tangent;

    /** What the tangent is known to be at the least. */
    double floor;

    Ray(FirstArrivals.End receiver) {
        this.receiver = receiver;
    }
}
