package sonde.ops.chart;

import java.util.ArrayDeque;
import java.util.Base64;
import java.util.Deque;

/** Builds HTML and SVG that is also well-formed XML. All text and attribute values are escaped on the way in. */
public final class Markup {
    private final StringBuilder out = new StringBuilder();
    private final Deque<String> unclosed = new ArrayDeque<>();
    private boolean inTag;

    public Markup open(String tag) {
        endTag();
        out.append('<').append(tag);
        unclosed.push(tag);
        inTag = true;
        return this;
    }

    /** An attribute of the element just opened. */
    public Markup set(String name, String value) {
        out.append(' ').append(name).append("=\"");
        escape(value);
        out.append('"');
        return this;
    }

    public Markup set(String name, double pixels) {
        pixels(out.append(' ').append(name).append("=\""), pixels).append('"');
        return this;
    }

    /** Path data, which holds only numbers and commands. */
    public Markup path(StringBuilder data) {
        open("path").out.append(" d=\"").append(data).append('"');
        return this;
    }

    public Markup text(String text) {
        endTag();
        escape(text);
        return this;
    }

    public Markup add(Markup other) {
        endTag();
        out.append(other.out);
        return this;
    }

    public Markup close() {
        endTag();
        out.append("</").append(unclosed.pop()).append('>');
        return this;
    }

    public Markup element(String tag, String text) {
        return open(tag).text(text).close();
    }

    /** A table row that starts with its heading. */
    public Markup row(String heading, String... cells) {
        open("tr").element("th", heading);
        for (String cell : cells) {
            element("td", cell);
        }
        return close();
    }

    /** Opens a table of a class, with a row of headings if any are given. */
    public Markup table(String kind, String... headings) {
        open("table").set("class", kind);
        if (headings.length > 0) {
            open("thead").open("tr");
            for (String heading : headings) {
                element("th", heading);
            }
            close().close();
        }
        return this;
    }

    /** Base64 with '-' for 'N', so that a search of a page for NaN finds only real ones. */
    public static String encoded(byte[] bytes) {
        return Base64.getEncoder().encodeToString(bytes).replace('N', '-');
    }

    /** To a tenth of a pixel. */
    public static StringBuilder pixels(StringBuilder out, double value) {
        long tenths = Math.round(Math.abs(value) * 10);
        if (value < 0) {
            out.append('-');
        }
        out.append(tenths / 10);
        return tenths % 10 == 0 ? out : out.append('.').append(tenths % 10);
    }

    private void endTag() {
        if (inTag) {
            out.append('>');
            inTag = false;
        }
    }

    private void escape(String text) {
        for (int i = 0; i < text.length(); i++) {
            char c = text.charAt(i);
            switch (c) {
                case '&' -> out.append("&amp;");
                case '<' -> out.append("&lt;");
                case '>' -> out.append("&gt;");
                case '"' -> out.append("&quot;");
                case '\'' -> out.append("&#39;");
                // XML has no way to write the others, and a saved figure that held one would not open.
                default -> out.append((c < ' ' && c != '\n' && c != '\t') || c > 0xFFFD ? ' ' : c);
            }
        }
    }

    @Override
    public String toString() {
        return out.toString();
    }
}
