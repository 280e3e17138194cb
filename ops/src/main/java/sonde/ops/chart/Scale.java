package sonde.ops.chart;

import java.math.BigDecimal;
import java.math.MathContext;
import java.util.ArrayList;
import java.util.List;
import sonde.inference.Figures;

/**
 * An axis: a range that is never empty, and round ticks within it.
 *
 * @param reversed whether values grow downwards, as depth does
 */
public record Scale(String name, double low, double high, boolean log, boolean reversed) {
    /** Positive values that span more than this ratio are better seen on a logarithmic axis. */
    private static final double WIDE = 30;
    /** Ticks are counted from an offset when the range is less than this share of the values. */
    private static final double NARROW = 1e-4;
    /** A range that is less than this share of the values is rounding error. */
    private static final double FLAT = 1e-13;

    private static final double LARGEST = 1e300;

    /** A marked value. */
    public record Tick(double value, String label) {}

    /** A linear axis that just holds the finite ones among some values. */
    public static Scale over(String name, double[]... values) {
        double low = Double.POSITIVE_INFINITY;
        double high = Double.NEGATIVE_INFINITY;
        for (double[] some : values) {
            for (double value : some) {
                if (Math.abs(value) < LARGEST) {
                    low = Math.min(low, value);
                    high = Math.max(high, value);
                }
            }
        }
        if (low > high) {
            return new Scale(name, 0, 1, false, false);
        }
        if (high - low <= FLAT * Math.abs(high) + 1 / LARGEST) {
            double margin = Math.abs(high) < 1 / LARGEST ? 1 : 0.05 * Math.abs(high);
            return new Scale(name, low - margin, high + margin, false, false);
        }
        return new Scale(name, low, high, false, false);
    }

    public static Scale between(String name, double low, double high) {
        return over(name, new double[] {low, high});
    }

    public Scale named(String other) {
        return new Scale(other, low, high, log, reversed);
    }

    public Scale logIfWide() {
        return high > WIDE * low ? logIfPositive() : this;
    }

    public Scale logIfPositive() {
        return new Scale(name, low, high, low > 1 / LARGEST, reversed);
    }

    public Scale downwards(boolean down) {
        return new Scale(name, low, high, log, down);
    }

    /** With a little room at both ends. */
    public Scale padded() {
        return new Scale(name, at(-0.04), at(1.04), log, reversed);
    }

    /** 0 at the low end and 1 at the high. */
    public double share(double value) {
        return log
                ? (Math.log(value) - Math.log(low)) / (Math.log(high) - Math.log(low))
                : (value - low) / (high - low);
    }

    /** The inverse of {@link #share}. */
    public double at(double share) {
        if (!log) {
            return low + share * (high - low);
        }
        double value = Math.exp(Math.log(low) + share * (Math.log(high) - Math.log(low)));
        return Math.min(Math.max(value, 1 / LARGEST), LARGEST);
    }

    /** The name, and the offset if the ticks have one. */
    public String label() {
        double offset = offset();
        return offset == 0 ? name : name + (offset > 0 ? " − " : " + ") + Figures.rounded(Math.abs(offset), 15);
    }

    private double offset() {
        if (high - low >= NARROW * Math.abs(high)) {
            return 0;
        }
        double unit = Math.pow(10, Math.ceil(Math.log10(high - low)));
        return Math.rint(at(0.5) / unit) * unit;
    }

    /** About as many as are wanted, and at least two. */
    public List<Tick> ticks(int wanted) {
        List<Tick> ticks = log && high > 6 * low ? decades(wanted) : steps(wanted);
        return ticks.size() < 2 && wanted < 12 ? ticks(wanted + 1) : ticks;
    }

    private List<Tick> steps(int wanted) {
        double rough = (high - low) / wanted;
        double power = Math.pow(10, Math.floor(Math.log10(rough)));
        double step = power * (rough > 7 * power ? 10 : rough > 3 * power ? 5 : rough > 1.4 * power ? 2 : 1);
        double offset = offset();
        boolean exponents = step >= 1e6 || Math.abs(low - offset) + Math.abs(high - offset) < 1e-3;
        List<Tick> ticks = new ArrayList<>();
        for (long k = (long) Math.ceil((low - offset) / step - 1e-9); k <= (high - offset) / step + 1e-9; k++) {
            double value = (double) k * step;
            ticks.add(new Tick(offset + value, written(value, exponents)));
        }
        return ticks;
    }

    /** All the ticks of an axis are written alike. */
    private static String written(double value, boolean exponent) {
        if (!exponent || value == 0) {
            return Figures.rounded(value, 8);
        }
        BigDecimal decimal = new BigDecimal(value).round(new MathContext(8));
        int power = decimal.precision() - decimal.scale() - 1;
        return decimal.movePointLeft(power).stripTrailingZeros().toPlainString() + "e" + power;
    }

    private List<Tick> decades(int wanted) {
        double span = Math.log10(high) - Math.log10(low);
        int every = (int) Math.ceil(span / (wanted + 1));
        int[] multiples = 3 * span <= wanted + 2 ? new int[] {1, 2, 5} : span < 2.5 ? new int[] {1, 3} : new int[] {1};
        List<Tick> ticks = new ArrayList<>();
        for (int power = (int) Math.floor(Math.log10(low)); power <= Math.log10(high); power++) {
            for (int multiple : multiples) {
                double value = multiple * Math.pow(10, power);
                if (power % every == 0 && value >= low && value <= high) {
                    ticks.add(new Tick(value, written(value, low < 1e-4 || high > 1e6)));
                }
            }
        }
        return ticks;
    }
}
