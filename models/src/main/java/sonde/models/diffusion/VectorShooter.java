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

    private static DoubleVector load(double[] values, int at) {
        return DoubleVector.fromArray(SPECIES, values, at);
    }

    @Override
    void shoot(double from, Phasors entering, int first, int last, int step) {
        if (!PAYBACK.isDue(3.0 * z.real().length * Math.abs(last - first)) || lanes % WIDTH != 0) {
            super.shoot(from, entering, first, last, step);
            return;
        }
        for (int c = 0; c < lanes; c += 2 * WIDTH) {
            int gap = Math.min(WIDTH, lanes - WIDTH - c);
            for (int at = c; at < z.real().length; at += lanes) {
                shootTwo(from, entering, at, gap, first * lanes + c, last * lanes + c, step * lanes);
            }
        }
    }

    /** Each operation of a vector waits for its last, so a second goes beside it. At a ragged end that is the same one again. */
    private void shootTwo(double from, Phasors entering, int at, int gap, int first, int last, int step) {
        DoubleVector zReal = load(z.real(), at);
        DoubleVector zImaginary = load(z.imaginary(), at);
        DoubleVector minusZImaginary = zImaginary.neg();
        DoubleVector real0 = DoubleVector.broadcast(SPECIES, from);
        DoubleVector real1 = real0;
        DoubleVector imaginary0 = DoubleVector.zero(SPECIES);
        DoubleVector imaginary1 = imaginary0;
        DoubleVector fluxReal0 = load(entering.real(), at);
        DoubleVector fluxReal1 = load(entering.real(), at + gap);
        DoubleVector fluxImaginary0 = load(entering.imaginary(), at);
        DoubleVector fluxImaginary1 = load(entering.imaginary(), at + gap);
        for (int piece = first; ; piece += step) {
            DoubleVector resistance0 = load(resistances, piece);
            DoubleVector resistance1 = load(resistances, piece + gap);
            real0 = resistance0.fma(fluxReal0, real0);
            real1 = resistance1.fma(fluxReal1, real1);
            imaginary0 = resistance0.fma(fluxImaginary0, imaginary0);
            imaginary1 = resistance1.fma(fluxImaginary1, imaginary1);
            if (piece == last) {
                break;
            }
            fluxReal0 = zReal.fma(real0, minusZImaginary.fma(imaginary0, fluxReal0));
            fluxReal1 = zReal.fma(real1, minusZImaginary.fma(imaginary1, fluxReal1));
            fluxImaginary0 = zReal.fma(imaginary0, zImaginary.fma(real0, fluxImaginary0));
            fluxImaginary1 = zReal.fma(imaginary1, zImaginary.fma(real1, fluxImaginary1));
        }
        real0.intoArray(value.real(), at);
        real1.intoArray(value.real(), at + gap);
        imaginary0.intoArray(value.imaginary(), at);
        imaginary1.intoArray(value.imaginary(), at + gap);
        fluxReal0.intoArray(flux.real(), at);
        fluxReal1.intoArray(flux.real(), at + gap);
        fluxImaginary0.intoArray(flux.imaginary(), at);
        fluxImaginary1.intoArray(flux.imaginary(), at + gap);
    }
}
