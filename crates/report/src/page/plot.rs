//! Plots in SVG. Places are percentages and text has a fixed size, so one plot suits a phone and a printer.

use super::axis::Scale;
use super::{Axis, element, escape};

/// How a series of points is drawn.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mark {
    /// A bold line through them.
    Line,
    /// A fine line.
    Thin,
    /// A dashed line, for reference.
    Dashed,
    /// The area inside them, shaded. It does not widen the axes.
    Band,
    /// A dot at each.
    Dots,
}

impl Mark {
    fn class(self) -> String {
        format!("{self:?}").to_lowercase()
    }
}

#[derive(Debug, Clone)]
struct Series {
    mark: Mark,
    label: String,
    points: Vec<[f64; 2]>,
}

/// Series of points on two axes, with a legend.
#[derive(Debug, Clone)]
pub struct Plot {
    description: String,
    axes: [Axis; 2],
    series: Vec<Series>,
    callouts: Vec<(String, [f64; 2])>,
}

impl Plot {
    /// An empty plot. The `description` is for screen readers.
    pub fn new(description: &str, across: Axis, up: Axis) -> Self {
        Self {
            description: description.to_owned(),
            axes: [across, up],
            series: Vec::new(),
            callouts: Vec::new(),
        }
    }

    /// Draws `points` over what is there. An empty label keeps them out of the legend.
    pub fn with(mut self, mark: Mark, label: &str, mut points: Vec<[f64; 2]>) -> Self {
        // A band may reach down to a probability of 0, at the foot of the plot.
        let is_shown = |&[x, y]: &[f64; 2]| {
            self.axes[0].can_show(x)
                && (self.axes[1].can_show(y) || (mark == Mark::Band && y == 0.0))
        };
        points.retain(is_shown);
        self.series.extend((!points.is_empty()).then(|| Series {
            mark,
            label: label.to_owned(),
            points,
        }));
        self
    }

    /// Marks one point, and names it.
    pub fn callout(mut self, label: &str, point: [f64; 2]) -> Self {
        let is_shown = self.axes.iter().zip(point).all(|(axis, value)| axis.can_show(value));
        self.callouts.extend(is_shown.then(|| (label.to_owned(), point)));
        self
    }

    pub(super) fn html(&self) -> Option<String> {
        let [across, up] = [0, 1].map(|axis| {
            let solid = self.series.iter().filter(|series| series.mark != Mark::Band);
            self.axes[axis]
                .spanning(solid.flat_map(|series| &series.points).map(|point| point[axis]))
        });
        let frame = Frame { across: across?, up: up? };
        let series: String = self.series.iter().map(|series| frame.series(series)).collect();
        let callouts: String =
            self.callouts.iter().map(|(label, point)| frame.callout(label, *point)).collect();
        let key = |series: &Series| {
            element(&format!("li class=\"{}\"", series.mark.class()), &series.label)
        };
        let legend: String =
            self.series.iter().filter(|series| !series.label.is_empty()).map(key).collect();
        Some(format!(
            "<figure>{}\n<svg role=\"img\" aria-label=\"{}\">\n{}{series}{callouts}</svg>\n{}\
             <ul class=\"legend\">{legend}</ul></figure>",
            element("div class=\"up\"", &self.axes[1].title),
            escape(&self.description),
            frame.grid(),
            element("div class=\"across\"", &self.axes[0].title),
        ))
    }
}

struct Frame<'a> {
    across: Scale<'a>,
    up: Scale<'a>,
}

impl Frame<'_> {
    /// Percentages from the left and from the top.
    fn place(&self, [x, y]: [f64; 2]) -> (f64, f64) {
        (self.across.place(x), 100.0 - self.up.place(y))
    }

    fn grid(&self) -> String {
        let columns = self.across.ticks().into_iter().map(|(x, label)| {
            let text = element(
                &format!("text x=\"{x:.2}%\" y=\"100%\" dy=\"1.4em\" text-anchor=\"middle\""),
                &label,
            );
            format!("<line x1=\"{x:.2}%\" x2=\"{x:.2}%\" y2=\"100%\"/>{text}\n")
        });
        let rows = self.up.ticks().into_iter().map(|(height, label)| {
            let y = 100.0 - height;
            let text = element(
                &format!("text x=\"-8\" y=\"{y:.2}%\" dy=\".35em\" text-anchor=\"end\""),
                &label,
            );
            format!("<line y1=\"{y:.2}%\" y2=\"{y:.2}%\" x2=\"100%\"/>{text}\n")
        });
        columns.chain(rows).chain(["<rect width=\"100%\" height=\"100%\"/>\n".to_owned()]).collect()
    }

    fn series(&self, series: &Series) -> String {
        let (class, places) =
            (series.mark.class(), series.points.iter().map(|&point| self.place(point)));
        if series.mark == Mark::Dots {
            let dots =
                places.map(|(x, y)| format!("<circle cx=\"{x:.2}%\" cy=\"{y:.2}%\" r=\"2.5\"/>"));
            return format!("<g class=\"{class}\">{}</g>\n", dots.collect::<String>());
        }
        // A line's points cannot be percentages, so it goes in a square that is stretched to fit.
        format!(
            "<svg viewBox=\"0 0 100 100\" preserveAspectRatio=\"none\"><polyline class=\"{class}\" points=\"{}\"/></svg>\n",
            places.map(|(x, y)| format!("{x:.2},{y:.2}")).collect::<Vec<_>>().join(" ")
        )
    }

    fn callout(&self, label: &str, point: [f64; 2]) -> String {
        let (x, y) = self.place(point);
        let side = if x < 70.0 {
            "dx=\"9\" dy=\"-7\""
        } else {
            "dx=\"12\" dy=\"-12\" text-anchor=\"end\""
        };
        let text = element(&format!("text x=\"{x:.2}%\" y=\"{y:.2}%\" {side}"), label);
        format!(
            "<g class=\"callout\"><circle cx=\"{x:.2}%\" cy=\"{y:.2}%\" r=\"4.5\"/>{text}</g>\n"
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn points_land_where_the_axes_say_and_impossible_ones_are_left_out() {
        let plot = Plot::new("", Axis::linear(""), Axis::chance(""));
        assert!(plot.html().is_none());
        let points = vec![[0.0, 1.0], [1.0, 0.01], [2.0, 0.0], [f64::NAN, 0.5], [4.0, 1e-4]];
        let html = plot.with(Mark::Line, "", points).html().unwrap();
        assert!(html.contains("points=\"0.00,0.00 25.00,50.00 100.00,100.00\""), "{html}");
    }
}
