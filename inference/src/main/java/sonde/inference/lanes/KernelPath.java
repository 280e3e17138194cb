package sonde.inference.lanes;

import java.util.Locale;

/** Which of the two implementations of each hot loop runs. They give the same bits. */
public enum KernelPath {
    VECTOR,
    PLAIN;

    private static final boolean VECTOR_API_PRESENT =
            ModuleLayer.boot().findModule("jdk.incubator.vector").isPresent();

    /** The vector path wherever the JVM was started with the Vector API, and the processor can fuse a multiply and an add. */
    public static KernelPath best() {
        return VECTOR_API_PRESENT && MultiplyAdd.FUSED ? VECTOR : PLAIN;
    }

    public LaneKernels kernels() {
        return this == VECTOR ? new VectorKernels() : new LaneKernels();
    }

    public String label() {
        return name().toLowerCase(Locale.ROOT);
    }
}
