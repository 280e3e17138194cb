package sonde.ops.daemon.http;

import io.javalin.http.Context;
import jakarta.servlet.MultipartConfigElement;
import jakarta.servlet.ServletException;
import jakarta.servlet.http.Part;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.Semaphore;
import org.eclipse.jetty.ee10.servlet.ServletContextRequest;
import sonde.engine.ProblemFiles;
import sonde.ops.daemon.queue.Entry;
import sonde.ops.daemon.queue.Limits;
import sonde.ops.daemon.queue.Refusal;
import sonde.ops.daemon.queue.RunQueue;
import sonde.protocol.Inputs;

/** Takes in a problem and its files from a form. They stay in memory, so no name that a user chose becomes a path. */
final class Uploads {
    private static final int MAX_CONCURRENT = 4;
    private static final String FORM = "send multipart/form-data, with the problem in the part 'problem', each of its"
            + " files in a part 'file', and each override in a part 'set'";

    private final RunQueue queue;
    private final long maxBytes;
    private final Semaphore permits = new Semaphore(MAX_CONCURRENT, true);

    Uploads(RunQueue queue) {
        this.queue = queue;
        this.maxBytes = queue.limits().uploadBytes();
    }

    Entry submit(Context context) throws IOException, InterruptedException {
        if (context.req().getContentLengthLong() > maxBytes) {
            throw tooLarge();
        }
        if (!context.isMultipartFormData()) {
            throw new Refusal(Refusal.Reason.BAD_INPUT, FORM);
        }
        queue.requireRoom();
        permits.acquire();
        try {
            return queue.submit(read(parts(context)));
        } finally {
            permits.release();
        }
    }

    private Collection<Part> parts(Context context) {
        context.req()
                .setAttribute(
                        ServletContextRequest.MULTIPART_CONFIG_ELEMENT,
                        new MultipartConfigElement("", maxBytes, maxBytes, Integer.MAX_VALUE));
        try {
            return context.req().getParts();
        } catch (IOException | ServletException | RuntimeException e) {
            // Jetty tells a form that is too long from one that is malformed only in words.
            for (Throwable cause = e; cause != null; cause = cause.getCause()) {
                if (String.valueOf(cause.getMessage()).matches("max (length|file size) exceeded.*")) {
                    throw tooLarge();
                }
            }
            throw new Refusal(Refusal.Reason.BAD_INPUT, "the form is malformed or cut short; " + FORM);
        }
    }

    private static Inputs read(Collection<Part> parts) throws IOException {
        Map<String, Inputs.File> files = new HashMap<>();
        List<String> overrides = new ArrayList<>();
        for (Part part : parts) {
            byte[] content;
            try (InputStream in = part.getInputStream()) {
                content = in.readAllBytes();
            }
            String role = String.valueOf(part.getName());
            String name = Objects.requireNonNullElse(part.getSubmittedFileName(), role);
            String key = role.equals("file") ? name : role;
            if (role.equals("set")) {
                overrides.add(new String(content, StandardCharsets.UTF_8));
            } else if (files.put(key, new Inputs.File(plain(name), content)) != null) {
                throw new Refusal(Refusal.Reason.BAD_INPUT, "the upload has '" + key + "' twice");
            }
        }
        Inputs.File problem = files.remove("problem");
        if (problem == null) {
            throw new Refusal(Refusal.Reason.BAD_INPUT, "the problem is missing; " + FORM);
        }
        return new Inputs(problem, files, overrides, List.of());
    }

    /** A name that the run can safely give to its copy of the file. */
    static String plain(String name) {
        String base = ProblemFiles.baseName(name);
        if (base.matches("\\.{0,2}")
                || base.getBytes(StandardCharsets.UTF_8).length > 200
                || base.chars().anyMatch(Character::isISOControl)) {
            throw new Refusal(Refusal.Reason.BAD_INPUT, "'" + name + "' cannot be the name of a file");
        }
        return base;
    }

    private Refusal tooLarge() {
        return new Refusal(
                Refusal.Reason.TOO_LARGE,
                "the upload is larger than the limit of " + Limits.megabytes(maxBytes) + ", which --max-upload sets");
    }
}
