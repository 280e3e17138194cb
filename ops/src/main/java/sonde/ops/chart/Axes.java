package sonde.ops.chart;

import java.util.List;

/** Draws a panel's frame, title, ticks and grid. */
record Axes(Markup out, Panel.Box area, Scale x, Scale y, Panel panel) {
    private static final Style GRID = Style.line("#e6e9ed", 1);
    private static final Style EDGE = Style.line("#8c959f", 1);

    Axes framed(String title) {
        out.open("text").set("x", area.left()).set("y", area.top() - 8).set("font-weight", "bold");
        out.text(Figure.shortened(title, area.width() + 20)).close();
        StringBuilder edge = Panel.to(new StringBuilder(), 'M', area.left(), area.top());
        Panel.to(edge, 'L', area.right(), area.top());
        Panel.to(edge, 'L', area.right(), area.bottom());
        EDGE.draw(out, Panel.to(edge, 'L', area.left(), area.bottom()).append('z'));
        return this;
    }

    Axes horizontalAxis() {
        int wanted = (int) Math.max(area.width() / 75, 4);
        List<Scale.Tick> ticks = x.ticks(wanted);
        while (wanted > 1 && crowded(ticks)) {
            ticks = x.ticks(--wanted);
        }
        StringBuilder grid = new StringBuilder();
        StringBuilder marks = new StringBuilder();
        out.open("g").set("class", "x-axis").set("text-anchor", "middle");
        for (Scale.Tick tick : ticks) {
            double at = panel.across(tick.value());
            Panel.to(Panel.to(grid, 'M', at, area.top() + 1), 'L', at, area.bottom() - 1);
            Panel.to(marks, 'M', at, area.bottom()).append("v4");
            label(at, area.bottom() + 17, tick.label());
        }
        label(area.left() + area.width() / 2, area.bottom() + 35, Figure.shortened(x.label(), area.width() + 60));
        out.close();
        GRID.draw(out, grid);
        EDGE.draw(out, marks);
        return this;
    }

    private boolean crowded(List<Scale.Tick> ticks) {
        for (int i = 1; i < ticks.size(); i++) {
            Scale.Tick left = ticks.get(i - 1);
            Scale.Tick right = ticks.get(i);
            double needed = Figure.CHARACTER_WIDTH
                    * (left.label().length() + right.label().length() + 2)
                    / 2;
            if (panel.across(right.value()) - panel.across(left.value()) < needed) {
                return true;
            }
        }
        return false;
    }

    Axes verticalAxis(boolean ticked) {
        StringBuilder grid = new StringBuilder();
        StringBuilder marks = new StringBuilder();
        int longest = 0;
        out.open("g").set("class", "y-axis").set("text-anchor", "end");
        for (Scale.Tick tick : ticked ? y.ticks((int) Math.max(area.height() / 50, 3)) : List.<Scale.Tick>of()) {
            double at = panel.down(tick.value());
            Panel.to(Panel.to(grid, 'M', area.left() + 1, at), 'L', area.right() - 1, at);
            Panel.to(marks, 'M', area.left(), at).append("h-4");
            label(area.left() - 7, at + 4, tick.label());
            longest = Math.max(longest, tick.label().length());
        }
        out.open("text")
                .set("transform", "rotate(-90)")
                .set("x", -area.top() - area.height() / 2)
                .set("y", area.left() - Math.min(15 + Figure.CHARACTER_WIDTH * longest, 56))
                .set("text-anchor", "middle")
                .text(Figure.shortened(y.label(), area.height() + 60));
        out.close().close();
        GRID.draw(out, grid);
        EDGE.draw(out, marks);
        return this;
    }

    void label(double across, double down, String text) {
        out.open("text").set("x", across).set("y", down).text(text).close();
    }
}
