//! The scales of a plot: their range, their ticks, and the ticks' labels.

use crate::digits::significant;

/// A phone's screen has room for about this many steps between labels.
const MOST_STEPS: f64 = 6.0;

#[derive(Debug, Clone, Copy, PartialEq)]
enum Kind {
    Linear,
    Count,
    Year,
    Log,
    Chance,
}

/// A titled axis, which takes its range from what is plotted.
#[derive(Debug, Clone)]
pub struct Axis {
    pub(super) title: String,
    kind: Kind,
}

impl Axis {
    /// Evenly spaced values.
    pub fn linear(title: &str) -> Self {
        Self { title: title.to_owned(), kind: Kind::Linear }
    }

    /// Evenly spaced values, with ticks at whole numbers only.
    pub fn count(title: &str) -> Self {
        Self { kind: Kind::Count, ..Self::linear(title) }
    }

    /// Calendar years, written in full.
    pub fn year(title: &str) -> Self {
        Self { kind: Kind::Year, ..Self::linear(title) }
    }

    /// Positive values on a log scale.
    pub fn log(title: &str) -> Self {
        Self { kind: Kind::Log, ..Self::linear(title) }
    }

    /// Probabilities on a log scale, labelled as "1 in 100".
    pub fn chance(title: &str) -> Self {
        Self { kind: Kind::Chance, ..Self::linear(title) }
    }

    fn is_log(&self) -> bool {
        matches!(self.kind, Kind::Log | Kind::Chance)
    }

    fn stretch(&self, value: f64) -> f64 {
        if self.is_log() { value.max(0.0).log10() } else { value }
    }

    pub(super) fn can_show(&self, value: f64) -> bool {
        self.stretch(value).is_finite() && !value.is_nan()
    }

    /// The axis over those `values` that it can show, if there are any.
    pub(super) fn spanning(&self, values: impl Iterator<Item = f64>) -> Option<Scale<'_>> {
        let shown = values.filter(|&value| self.can_show(value)).map(|value| self.stretch(value));
        let (low, high) = shown.map(|at| (at, at)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))?;
        let margin =
            if high - low > 1e-9 * high.abs() { 0.0 } else { (0.05 * high.abs()).max(0.5) };
        let (low, high) = match self.kind {
            Kind::Chance => (
                (low - margin + 0.05).floor().min(low - margin),
                (high + margin - 0.05).ceil().max(high + margin).min(0.0),
            ),
            Kind::Log => (low - margin - 0.02 * (high - low), high + margin + 0.02 * (high - low)),
            _ => (low - margin, high + margin),
        };
        (high - low).is_finite().then_some(Scale { axis: self, low, high })
    }
}

/// An axis with its range, in logarithms where it has them.
pub(super) struct Scale<'a> {
    axis: &'a Axis,
    low: f64,
    high: f64,
}

/// The multiples of a round step, at least `least_step`, from `low` to `high`.
fn round_numbers(low: f64, high: f64, least_step: f64) -> Vec<f64> {
    let rough = ((high - low) / MOST_STEPS).max(least_step);
    let unit = 10f64.powf(rough.log10().floor());
    let step = unit
        * [1.0, 2.0, 5.0].into_iter().find(|times| times * unit >= 0.99 * rough).unwrap_or(10.0);
    let first = (low / step - 1e-9).ceil();
    (0..10)
        .map(|index| (first + f64::from(index)) * step)
        .take_while(|&at| at <= high + 1e-9 * step)
        .collect()
}

/// 2k for 2,000, and so on.
fn brief(value: f64) -> String {
    let suffixes = [(1e9, "bn"), (1e6, "M"), (1e3, "k")];
    match suffixes
        .into_iter()
        .find(|&(unit, _)| (0.999_999..999.999).contains(&(value.abs() / unit)))
    {
        Some((unit, suffix)) => significant(value / unit, 10) + suffix,
        None => significant(value + 0.0, 10),
    }
}

impl Scale<'_> {
    /// How far along the axis `value` lies, in percent. What is off the scale goes to its end.
    pub(super) fn place(&self, value: f64) -> f64 {
        (100.0 * ((self.axis.stretch(value) - self.low) / (self.high - self.low))).clamp(0.0, 100.0)
    }

    /// The places and labels of the ticks.
    pub(super) fn ticks(&self) -> Vec<(f64, String)> {
        let power = |exponent: f64| 10f64.powf(exponent);
        let values = match (self.axis.kind, self.high - self.low) {
            (Kind::Linear, _) => round_numbers(self.low, self.high, 0.0),
            (Kind::Count | Kind::Year, _) => round_numbers(self.low, self.high, 1.0),
            (Kind::Log, ..0.9) => round_numbers(power(self.low), power(self.high), 0.0),
            (Kind::Log, span @ ..3.0) => {
                let steps: &[f64] = if span < 2.0 { &[1.0, 2.0, 5.0] } else { &[1.0, 3.0] };
                let decades = (0..4).map(|decade| power(self.low.floor() + f64::from(decade)));
                let values = decades.flat_map(|decade| steps.iter().map(move |step| step * decade));
                values.filter(|value| (self.low..=self.high).contains(&value.log10())).collect()
            }
            _ => round_numbers(self.low, self.high, 1.0).into_iter().map(power).collect(),
        };
        let label = |value: f64| match self.axis.kind {
            Kind::Chance => format!("1 in {}", brief(1.0 / value)),
            Kind::Year => format!("{value:.0}"),
            _ => brief(value),
        };
        values.into_iter().map(|value| (self.place(value), label(value))).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ticks_are_round_and_few_over_any_range() {
        for (axis, range, labels) in [
            (Axis::linear(""), [-30.0, 2600.0], "0 500 1k 1.5k 2k 2.5k"),
            (Axis::linear(""), [7.0, 7.0], "6.6 6.8 7 7.2 7.4"),
            (Axis::count(""), [0.0, 2.0], "0 1 2"),
            (Axis::year(""), [2014.5, 2024.5], "2016 2018 2020 2022 2024"),
            (Axis::log(""), [600.0, 30_000.0], "1k 2k 5k 10k 20k"),
            (Axis::log(""), [1e-3, 1e250], "1 1e50 1e100 1e150 1e200 1e250"),
            (Axis::chance(""), [2e-4, 0.5], "1 in 10k 1 in 1k 1 in 100 1 in 10 1 in 1"),
        ] {
            let ticks = axis.spanning(range.into_iter()).unwrap().ticks();
            assert_eq!(ticks.into_iter().map(|tick| tick.1).collect::<Vec<_>>().join(" "), labels);
        }
        assert!(Axis::log("").spanning([0.0, -1.0, f64::NAN].into_iter()).is_none());
    }
}
