//! Covers a tail with pieces from left to right, cutting each until its series converges.

use super::outline::TailOutline;
use super::piece::{Axis, NODES, Piece, Span};

/// The least error asked of the solver beyond a tail of `FAR`.
const FAR_TOLERANCE: f64 = 1e-6;
const FAR: f64 = 1e-12;

/// The table ends at a tail that is below the first, or has a greater relative error than the second.
const LEAST_TAIL: f64 = 1e-290;
const WORST_ERROR: f64 = 0.01;

/// A tail below this is near enough to that end not to search for it any further.
const LOW_ENOUGH: f64 = 1e-200;
const MOST_BISECTIONS: usize = 24;

const FARTHEST: f64 = 1e300;

/// Interpolation magnifies the values' errors by at most the first factor (Lebesgue's constant). The
/// second makes a series' last terms a bound on its error, even round a jump.
const MAGNIFICATION: f64 = 2.8;
const LAST_TERMS: f64 = 12.0;

/// The limit from the left at a break is taken this near it, relatively.
const JUST_BEFORE: f64 = 1e-11;

/// A piece is cut if its values' errors differ by the first factor, and `ln_sf` falls by the second.
const UNEVEN_NOISE: f64 = 10.0;
const LEAST_FALL: f64 = 2.0;

const MOST_CUTS: u32 = 24;
const MOST_PIECES: usize = 2000;

/// The first cut of a piece that starts at a break leaves this share of it; each later one, less.
const FIRST_CUT: f64 = 0.125;

/// Each step to the left of the centre is this many times the last.
const LEFT_GROWTH: f64 = 4.0;

/// The atoms of a discrete law that are asked for at once.
const ATOMS_AT_ONCE: usize = 512;

/// Gives P(value > x) with a bound on its absolute error at each of some points, and aims for a given
/// relative error. It gives nothing once it will do no more.
pub type TailSolver<'a> = dyn FnMut(&[f64], f64) -> Option<Vec<[f64; 2]>> + 'a;

/// `ln_sf` at a point, and a bound on its error.
#[derive(Clone, Copy)]
pub(super) struct Value {
    pub(super) ln: f64,
    pub(super) error: f64,
}

impl Value {
    fn of([tail, error]: [f64; 2]) -> Self {
        match error / tail {
            share @ ..=WORST_ERROR => Self { ln: tail.min(1.0).ln(), error: -(-share).ln_1p() },
            // All that is known is an upper bound.
            _ => Self { ln: (tail + error).min(1.0).ln(), error: 1.0 },
        }
    }

    fn is_usable(self) -> bool {
        self.ln >= LEAST_TAIL.ln() && self.error < 1.0
    }
}

/// A method that gives `None` has reached the end of the table.
pub(super) struct Builder<'a, 'b> {
    outline: &'a TailOutline,
    solver: &'a mut TailSolver<'b>,
    pub(super) pieces: Vec<Piece>,
    /// The tail at the end of the pieces.
    pub(super) level: Value,
}

impl<'a, 'b> Builder<'a, 'b> {
    pub(super) fn new(outline: &'a TailOutline, solver: &'a mut TailSolver<'b>) -> Self {
        Self { outline, solver, pieces: Vec::new(), level: Value { ln: 0.0, error: 0.0 } }
    }

    fn tolerance(&self) -> f64 {
        self.outline.tolerance.max(if self.level.ln > FAR.ln() { 0.0 } else { FAR_TOLERANCE })
    }

    fn values(&mut self, points: &[f64]) -> Option<Vec<Value>> {
        let tolerance = self.tolerance();
        Some((self.solver)(points, tolerance)?.into_iter().map(Value::of).collect())
    }

    fn value(&mut self, x: f64) -> Option<Value> {
        self.values(&[x])?.pop()
    }

    pub(super) fn build(&mut self) -> Option<()> {
        let TailOutline { support: (lowest, highest), ref breaks, .. } = *self.outline;
        if self.outline.is_discrete {
            return self.list_atoms();
        }
        let mut points = if lowest.is_finite() { vec![lowest] } else { self.points_to_the_left()? };
        let (start, end) = (points[points.len() - 1], highest.min(FARTHEST));
        points.extend(breaks.iter().filter(|&&at| start < at && at < end).chain([&end]));
        points.sort_by(f64::total_cmp);
        points.dedup();
        let first = self.value(start).filter(|first| first.is_usable())?;
        let is_atom = lowest.is_finite() && -first.ln > first.error;
        self.level = if is_atom { first } else { Value { ln: 0.0, error: first.error - first.ln } };
        points.array_windows().try_for_each(|&[from, to]| self.cover_smooth(from, to))
    }

    /// The centre, and ever lower points down to one that has next to nothing below it.
    fn points_to_the_left(&mut self) -> Option<Vec<f64>> {
        let (centre, mut distance) = (self.outline.centre, self.outline.scale);
        let mut points = vec![centre];
        while -self.value(points[points.len() - 1])?.ln > self.outline.tolerance {
            points.push(Some(centre - distance).filter(|&point| point > -FARTHEST)?);
            distance *= LEFT_GROWTH;
        }
        Some(points)
    }

    /// A discrete law is level between its breaks.
    fn list_atoms(&mut self) -> Option<()> {
        let (breaks, mut from) = (&self.outline.breaks, None);
        for chunk in breaks.chunks(ATOMS_AT_ONCE) {
            for (&to, value) in chunk.iter().zip(self.values(chunk)?) {
                if let Some(from) = from.replace(to) {
                    let mut level = Piece::straight(
                        Span { from, to, axis: Axis::Plain },
                        self.level.ln,
                        self.level.ln,
                    );
                    level.error = self.level.error;
                    self.pieces.push(level);
                }
                if value.ln + value.error < self.level.ln - self.level.error || !value.is_usable() {
                    self.level = value;
                } else {
                    self.level.error =
                        self.level.error.max(value.error + (self.level.ln - value.ln).abs());
                }
                value.is_usable().then_some(())?;
            }
        }
        Some(())
    }

    /// Covers a stretch with no break in it, by spans that grow ever faster.
    fn cover_smooth(&mut self, start: f64, end: f64) -> Option<()> {
        let mut distance = self.outline.scale.max(self.outline.centre - start);
        let mut span = Span { from: start, to: start + distance, axis: Axis::Plain };
        let mut growth: f64 = 2.0;
        while span.to + 0.5 * distance < end {
            let last = self.value(span.to)?;
            self.cover_or_end(span, last)?;
            (distance, growth) = (distance * growth, growth * growth);
            span = Span { from: span.to, to: start + distance, axis: Axis::After(start) };
        }
        span.to = end;
        let before = end - JUST_BEFORE * end.abs().max(end - span.from);
        let [left, right] = *self.values(&[before, end])?.first_chunk()?;
        // The tail also falls between the two points, by less than this.
        let smooth_fall =
            (self.level.ln - left.ln + 1.0) * 1e3 * (end - before) / (end - span.from);
        let is_atom =
            left.is_usable() && left.ln - right.ln > left.error + right.error + smooth_fall;
        if is_atom || !right.is_usable() {
            self.cover_or_end(span, left)?;
            self.level = if is_atom { right } else { self.level };
            return right.is_usable().then_some(());
        }
        self.cover(span, Value { error: right.error + (left.ln - right.ln).abs(), ..right }, 0)
    }

    /// Covers the `span`, or as much of it as has usable values.
    fn cover_or_end(&mut self, span: Span, last: Value) -> Option<()> {
        if last.is_usable() && !self.nears_the_top(span, last) {
            return self.cover(span, last, 0);
        }
        let (mut good, mut bad, mut found) = (0.0, 1.0, None);
        for _ in 0..MOST_BISECTIONS {
            let middle = (good + bad) / 2.0;
            match self.value(span.at(middle)).filter(|value| value.is_usable()) {
                Some(value) => (good, found) = (middle, Some(value)),
                None => bad = middle,
            }
            if found.is_some_and(|value| value.ln < LOW_ENOUGH.ln()) {
                break;
            }
        }
        let mut rest = Span { to: span.at(good), ..span };
        if span.to == self.outline.support.1 && good > 0.5 {
            // The tail falls like a power of the distance to the greatest value.
            let middle = self.value(span.at(0.5)).filter(|value| value.is_usable())?;
            self.cover(Span { to: span.at(0.5), ..span }, middle, 0)?;
            (rest.from, rest.axis) = (span.at(0.5), Axis::Before(span.to));
        }
        self.cover(rest, found?, 0).and(None)
    }

    /// Whether the tail falls to 0 at the end of the `span` without an atom, which no series can follow.
    fn nears_the_top(&mut self, span: Span, last: Value) -> bool {
        let farther = span.to - 100.0 * JUST_BEFORE * span.to.abs().max(span.to - span.from);
        span.to == self.outline.support.1
            && self.value(farther).is_none_or(|it| it.ln > last.ln + 1.0)
    }

    /// Covers a `span` that ends at the value `last`, and has been made by so many `cuts`.
    fn cover(&mut self, span: Span, last: Value, cuts: u32) -> Option<()> {
        let (first, tolerance) = (self.level, self.tolerance());
        let last =
            Value { ln: last.ln.min(first.ln), error: last.error + (last.ln - first.ln).max(0.0) };
        // A piece has one error, which a rare and noisy end must not give to a likely start.
        let is_uneven = |noise: f64| {
            noise > UNEVEN_NOISE * tolerance.max(first.error) && first.ln - last.ln > LEAST_FALL
        };
        let passes_far = first.ln > FAR.ln() && last.ln < 2.0 * FAR.ln();
        if (is_uneven(last.error) || passes_far)
            && let Some(cut) = self.cut_of(span, cuts)
        {
            return self.cover_both(span, cut, last, cuts);
        }
        let (piece, misfit, noise) = self.fit(span, last)?;
        if (misfit > tolerance.max(noise) || is_uneven(noise))
            && let Some(cut) = self.cut_of(span, cuts)
        {
            return self.cover_both(span, cut, last, cuts);
        }
        self.pieces.push(piece);
        self.level = last;
        (self.pieces.len() < MOST_PIECES).then_some(())
    }

    /// The best piece over a `span`, with the parts of its error from the fit and from the values.
    fn fit(&mut self, span: Span, last: Value) -> Option<(Piece, f64, f64)> {
        let (first, tolerance) = (self.level, self.tolerance());
        let (mut piece, mut noise) =
            (Piece::straight(span, first.ln, last.ln), first.error.max(last.error));
        let mut misfit = piece.error;
        piece.error += noise;
        if misfit > tolerance {
            let inner = self.values(&span.inner_nodes())?;
            if inner.iter().all(|value| value.is_usable()) {
                noise = inner.iter().fold(noise, |most, value| value.error.max(most));
                let lns = std::array::from_fn(|i| match i {
                    0 => first.ln,
                    _ if i == NODES - 1 => last.ln,
                    _ => inner[i - 1].ln,
                });
                let series = Piece::through(span, &lns);
                let error = MAGNIFICATION * noise + LAST_TERMS * series.last_terms();
                if error < piece.error {
                    (misfit, piece) = (LAST_TERMS * series.last_terms(), series);
                    piece.error = error;
                }
            }
        }
        Some((piece, misfit, noise))
    }

    /// Where to cut a `span`, and the value there; none if it cannot be cut.
    fn cut_of(&mut self, span: Span, cuts: u32) -> Option<(f64, Value)> {
        // Near a break the tail may change at every scale, so the cuts close in on it fast.
        let share = if span.axis == Axis::Plain { FIRST_CUT.powi(cuts as i32 + 1) } else { 0.5 };
        let at = span.at(share);
        (cuts < MOST_CUTS && at - span.from > JUST_BEFORE * at.abs() && at < span.to)
            .then_some(())?;
        Some((at, self.value(at).filter(|value| value.is_usable())?))
    }

    fn cover_both(
        &mut self,
        span: Span,
        (at, value): (f64, Value),
        last: Value,
        cuts: u32,
    ) -> Option<()> {
        let axis = if span.axis == Axis::Plain { Axis::After(span.from) } else { span.axis };
        self.cover(Span { to: at, ..span }, value, cuts + 1)?;
        self.cover(Span { from: at, axis, ..span }, last, cuts + 1)
    }
}
