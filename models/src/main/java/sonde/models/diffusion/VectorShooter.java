package sonde.models.diffusion;

import jdk.incubator.vector.DoubleVector;
import jdk.incubator.vector.VectorSpecies;
import sonde.inference.lanes.Payback;

/** {@link Shooter} through the Vector API: the same operations in the same order, with a segment's state kept in registers. */
final class VectorShooter extends Shooter {
    private static final VectorSpecies<Double> SPECIES = DoubleVector.SPECIES_PREFERRED;
    private static final int WIDTH = SPECIES.length();

    private static final Payback PAYBACK = new Payback();

    VectorShooter(Phasors z, double[] resistances, int lanes) {
        super(z, resistances, lanes);
    }

    @Override
    void shoot(int first, int last, int step) {
        if (!PAYBACK.isDue(2.0 * z.real().length * Math.abs(last - first)) || lanes % WIDTH != 0) {
            super.shoot(first, last, step);
            return;
        }
        for (int point = 0; point < z.real().length; point += lanes) {
            for (int c = 0; c < lanes; c += WIDTH) {
                shootVector(point + c, first * lanes + c, last * lanes + c, step * lanes);
            }
        }
    }

    private void shootVector(int at, int first, int last, int step) {
        DoubleVector zReal = DoubleVector.fromArray(SPECIES, z.real(), at);
        DoubleVector zImaginary = DoubleVector.fromArray(SPECIES, z.imaginary(), at);
        DoubleVector minusZImaginary = zImaginary.neg();
        DoubleVector real = DoubleVector.fromArray(SPECIES, value.real(), at);
        DoubleVector imaginary = DoubleVector.fromArray(SPECIES, value.imaginary(), at);
        DoubleVector fluxReal = DoubleVector.fromArray(SPECIES, flux.real(), at);
        DoubleVector fluxImaginary = DoubleVector.fromArray(SPECIES, flux.imaginary(), at);
        for (int piece = first; piece != last; piece += step) {
            DoubleVector resistance = DoubleVector.fromArray(SPECIES, resistances, piece);
            real = resistance.fma(fluxReal, real);
            imaginary = resistance.fma(fluxImaginary, imaginary);
            fluxReal = zReal.fma(real, minusZImaginary.fma(imaginary, fluxReal));
            fluxImaginary = zReal.fma(imaginary, zImaginary.fma(real, fluxImaginary));
        }
        DoubleVector resistance = DoubleVector.fromArray(SPECIES, resistances, last);
        resistance.fma(fluxReal, real).intoArray(value.real(), at);
        resistance.fma(fluxImaginary, imaginary).intoArray(value.imaginary(), at);
        fluxReal.intoArray(flux.real(), at);
        fluxImaginary.intoArray(flux.imaginary(), at);
    }
}
