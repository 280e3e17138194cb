package sonde.ops.report;

import java.io.IOException;
import sonde.engine.Results;
import sonde.formats.results.Json;
import sonde.storage.AtomicFile;
import sonde.storage.RunFolder;
import sonde.storage.StoreException;

/** {@code report.html}: one file that opens offline. */
public final class Report {
    public static final String FILE = "report.html";

    private Report() {}

    public static void write(RunFolder folder, Results results) {
        try {
            AtomicFile.writeText(folder.path().resolve(FILE), out -> out.write(page(results)));
        } catch (IOException e) {
            throw StoreException.failure(folder.path(), "write " + FILE, e);
        }
    }

    /** The whole page. */
    public static String page(Results results) {
        return "<!doctype html><meta charset=\"utf-8\"><title>Sonde</title><pre>"
                + org.apache.commons.text.StringEscapeUtils.escapeHtml4(Json.write(results.summary())) + "</pre>";
    }
}
