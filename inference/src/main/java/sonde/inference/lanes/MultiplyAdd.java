package sonde.inference.lanes;

import com.sun.management.HotSpotDiagnosticMXBean;
import java.lang.management.ManagementFactory;

/** a × b + c, in one rounding where the processor can do that. Elsewhere Java would emulate it, hundreds of times slower. */
public final class MultiplyAdd {
    static final boolean FUSED = processorFuses();

    private MultiplyAdd() {}

    private static boolean processorFuses() {
        try {
            return Boolean.parseBoolean(ManagementFactory.getPlatformMXBean(HotSpotDiagnosticMXBean.class)
                    .getVMOption("UseFMA")
                    .getValue());
        } catch (RuntimeException | LinkageError notHotSpot) {
            return false;
        }
    }

    public static boolean isFused() {
        return FUSED;
    }

    public static float of(float a, float b, float c) {
        return FUSED ? Math.fma(a, b, c) : a * b + c;
    }

    public static double of(double a, double b, double c) {
        return FUSED ? Math.fma(a, b, c) : a * b + c;
    }
}
