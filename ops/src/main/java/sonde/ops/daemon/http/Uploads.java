package sonde.ops.daemon.http;

import io.javalin.http.Context;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.Semaphore;
import org.eclipse.jetty.http.MultiPart;
import org.eclipse.jetty.http.MultiPartConfig;
import org.eclipse.jetty.http.MultiPartFormData;
import org.eclipse.jetty.io.Content;
import org.eclipse.jetty.util.Attributes;
import org.eclipse.jetty.util.BufferUtil;
import sonde.engine.problem.ProblemFiles;
import sonde.inference.Figures;
import sonde.ops.daemon.queue.Entry;
import sonde.ops.daemon.queue.Limits;
import sonde.ops.daemon.queue.Refusal;
import sonde.ops.daemon.queue.RunQueue;
import sonde.protocol.Inputs;

/**
 * Takes in a problem and its files from a form. The body is spooled to the disk as it arrives and only then parsed, so a
 * slow client holds neither memory nor another client's turn. No name that a user chose becomes a path.
 */
final class Uploads {
    /** Well below the server's threads, so that the other routes always answer. */
    private static final int MAX_RECEIVING = 64;

    private static final int MAX_PARSING = 4;
    private static final int MAX_PARTS = 100_000;
    private static final String FORM = "send multipart/form-data, with the problem in the part 'problem', each of its"
            + " files in a part 'file', and each override in a part 'set'";

    private final RunQueue queue;
    private final long maxBytes;
    private final Semaphore receiving = new Semaphore(MAX_RECEIVING);
    private final Semaphore parsing = new Semaphore(MAX_PARSING, true);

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
        if (!receiving.tryAcquire()) {
            throw new Refusal(
                    Refusal.Reason.BUSY,
                    "the daemon is at its limit of " + MAX_RECEIVING + " uploads at once; try again shortly");
        }
        try {
            return receive(context);
        } finally {
            receiving.release();
        }
    }

    private Entry receive(Context context) throws IOException, InterruptedException {
        Path spool = queue.newScratchFile();
        try {
            try (OutputStream out = Files.newOutputStream(spool)) {
                if (!RequestBody.copy(context.req().getInputStream(), out, maxBytes, System::nanoTime)) {
                    throw tooLarge();
                }
            }
            parsing.acquire();
            try (MultiPartFormData.Parts parts =
                    parse(Files.readAllBytes(spool), context.req().getContentType())) {
                return queue.submit(read(parts));
            } finally {
                parsing.release();
            }
        } finally {
            Files.deleteIfExists(spool);
        }
    }

    private MultiPartFormData.Parts parse(byte[] body, String contentType) {
        try {
            return MultiPartFormData.getParts(
                    Content.Source.from(ByteBuffer.wrap(body)),
                    new Attributes.Mapped(),
                    contentType,
                    new MultiPartConfig.Builder()
                            .maxParts(MAX_PARTS)
                            .maxSize(maxBytes)
                            .maxPartSize(maxBytes)
                            .maxMemoryPartSize(maxBytes)
                            .build());
        } catch (RuntimeException e) {
            // Jetty tells a form with too many parts from one that is malformed only in words.
            throw String.valueOf(e.getMessage()).contains("too many")
                    ? new Refusal(
                            Refusal.Reason.TOO_LARGE,
                            "the upload has more than " + Figures.count(MAX_PARTS) + " files and overrides")
                    : new Refusal(Refusal.Reason.BAD_INPUT, "the form is malformed or cut short; " + FORM);
        }
    }

    private static Inputs read(MultiPartFormData.Parts parts) throws IOException {
        Map<String, Inputs.File> files = new HashMap<>();
        List<String> overrides = new ArrayList<>();
        for (MultiPart.Part part : parts) {
            byte[] content = BufferUtil.toArray(Content.Source.asByteBuffer(part.getContentSource()));
            String role = String.valueOf(part.getName());
            String name = Objects.requireNonNullElse(part.getFileName(), role);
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
